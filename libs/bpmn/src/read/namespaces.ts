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

/** Other engines' extensions are not read, but are reported. Those of modelers are neither. */
const PREFIXES: ReadonlyMap<string, string> = new Map([
  ['http://activiti.org/bpmn', 'activiti'],
  ['http://flowable.org/bpmn', 'flowable'],
  ['http://operaton.org/schema/1.0/bpmn', 'operaton'],
  ['http://cibseven.org/schema/1.0/bpmn', 'cibseven'],
  ['http://www.camunda.com/fox', 'fox'],
  ['http://www.jboss.org/drools', 'drools'],
]);

/** The prefix that an engine's own tools write. Undefined if the namespace is not an engine's. */
export function prefixOf(namespace: string): string | undefined {
  return PREFIXES.get(namespace) ?? vendorOf(namespace);
}

export function isBpmn(root: XmlElement): boolean {
  return root.name === 'definitions' && root.namespace === BPMN;
}
