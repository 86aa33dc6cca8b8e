import type { XmlElement } from '@millrace/xml';
import type { Reference } from '../model/description';
import { invalidExpression, type Reader } from './reader';

/** `prefix` is the start of Camunda 7's attribute names. `zeebe` is Camunda 8's element. */
export function readReference(
  reader: Reader,
  source: string,
  prefix: 'calledElement' | 'decisionRef',
  zeebe: XmlElement | undefined,
): Reference {
  const key = reader.checkName(
    'id of the called process or decision',
    reader.text(source) ?? invalidExpression(),
  );
  const binding =
    (zeebe && reader.attribute('bindingType', zeebe)) ??
    reader.vendorAttribute('camunda', `${prefix}Binding`) ??
    'latest';
  if (binding === 'latest' || binding === 'deployment') return { key, version: binding };

  const version = reader.formula(reader.vendorAttribute('camunda', `${prefix}Version`));
  if (binding === 'version' && version) return { key, version };
  reader.fault(
    `The binding "${binding}" cannot be used. ` +
      'Bind to the latest version, to the deployment, or to the number of a version.',
  );
  return { key, version: 'latest' };
}
