/** Detects the engine that a BPMN or DMN file was made for. */
import type { Dialect } from '@millrace/contracts';
import { attribute, type XmlElement } from '@millrace/xml';

const CAMUNDA_8_NAMESPACE = /^https?:\/\/camunda\.org\/schema\/zeebe\//;

/** Camunda 7, its ancestor Activiti, and their forks. */
const CAMUNDA_7_NAMESPACE =
  /^https?:\/\/(www\.)?((camunda|operaton|cibseven)\.org\/(?!schema\/(zeebe|modeler)\/)|(activiti|flowable)\.org)/;

const CAMUNDA_8_TOOL = /zeebe|camunda (cloud|web modeler)/i;
const CAMUNDA_7_TOOL = /camunda|operaton|cib ?seven|activiti|flowable/i;

/** Most files do not name their platform, so weaker signs are tried in turn. */
export function originOf(root: XmlElement): Dialect {
  return (
    ofTool(platformOf(root)) ??
    ofExtensions(root) ??
    ofNamespaces([...root.prefixes.declared.values()]) ??
    ofTool(attribute(root, 'exporter')) ??
    ofNamespaces([attribute(root, 'targetNamespace') ?? attribute(root, 'namespace') ?? '']) ??
    'millrace'
  );
}

/** False for a file that only borrows an engine's extensions, as a handwritten one may. */
export function namesItsTool(root: XmlElement): boolean {
  return (ofTool(platformOf(root)) ?? ofTool(attribute(root, 'exporter'))) !== undefined;
}

function platformOf(root: XmlElement): string | undefined {
  return root.attributes.find(({ name }) => name === 'executionPlatform')?.value;
}

function ofTool(name = ''): Dialect | undefined {
  if (CAMUNDA_8_TOOL.test(name)) return 'camunda8';
  return CAMUNDA_7_TOOL.test(name) ? 'camunda7' : undefined;
}

/** A converted file keeps some of Camunda 7's extensions, so any of Camunda 8's outweighs them. */
function ofNamespaces(namespaces: string[]): Dialect | undefined {
  if (namespaces.some((each) => CAMUNDA_8_NAMESPACE.test(each))) return 'camunda8';
  return namespaces.some((each) => CAMUNDA_7_NAMESPACE.test(each)) ? 'camunda7' : undefined;
}

function ofExtensions(root: XmlElement): Dialect | undefined {
  const used = new Set<string>();
  const visit = (element: XmlElement): void => {
    used.add(element.namespace);
    for (const { namespace } of element.attributes) used.add(namespace);
    element.children.forEach(visit);
  };
  visit(root);
  return ofNamespaces([...used]);
}
