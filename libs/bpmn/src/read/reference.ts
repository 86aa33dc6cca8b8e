import type { XmlElement } from '@millrace/xml';
import { constant } from '../expressions/expression';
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

  if (binding === 'versionTag') {
    const tag =
      (zeebe && reader.attribute('versionTag', zeebe)) ??
      reader.vendorAttribute('camunda', `${prefix}VersionTag`);
    const versionTag = reader.checkName('version tag', reader.text(tag) ?? constant(''));
    return { key, version: 'latest', versionTag };
  }

  const version = reader.formula(reader.vendorAttribute('camunda', `${prefix}Version`));
  if (binding === 'version' && version) return { key, version };
  reader.fault(
    `The binding "${binding}" cannot be used. ` +
      'Bind to the latest version, to the deployment, to a version tag, or to the number of a version.',
  );
  return { key, version: 'latest' };
}
