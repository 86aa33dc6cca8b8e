import type { XmlElement } from '@millrace/xml';

export const BPMN = 'http://www.omg.org/spec/BPMN/20100524/MODEL';
export const MILLRACE = 'urn:millrace:bpmn';

export type Vendor = 'zeebe' | 'camunda' | 'conduit' | 'millrace';

const VENDORS: ReadonlyMap<string, Vendor> = new Map([
  ['http://camunda.org/schema/zeebe/1.0', 'zeebe'],
  ['http://camunda.org/schema/1.0/bpmn', 'camunda'],
  // Camunda 7's ancestor and its forks use the same names.
  ['http://activiti.org/bpmn', 'camunda'],
  ['http://flowable.org/bpmn', 'camunda'],
  ['http://operaton.org/schema/1.0/bpmn', 'camunda'],
  ['http://conduit.io/ext', 'conduit'],
  [MILLRACE, 'millrace'],
]);

export function vendorOf(namespace: string): Vendor | undefined {
  return VENDORS.get(namespace);
}

/** The prefix that the vendor's own tools write, for error messages. */
export function prefixOf(namespace: string): string | undefined {
  return /activiti|flowable|operaton/.exec(namespace)?.[0] ?? vendorOf(namespace);
}

export function isBpmn(root: XmlElement): boolean {
  return root.name === 'definitions' && root.namespace === BPMN;
}
