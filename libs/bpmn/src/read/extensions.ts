/** Reports the vendor extensions that no reader has handled. */
import type { XmlElement } from '@millrace/xml';
import { BPMN, prefixOf, vendorOf } from './namespaces';
import type { Reader } from './reader';

/**
 * These are bookkeeping of another engine or a modeler, and do not affect what the process does.
 */
const WITHOUT_EFFECT = new Set([
  'async',
  'asyncAfter',
  'asyncBefore',
  'diagramRelationId',
  'exclusive',
  'historyTimeToLive',
  'isStartableInTasklist',
  'modelerTemplate',
  'modelerTemplateIcon',
  'modelerTemplateVersion',
  'properties',
  'userTask',
  'userTaskForm',
]);

const CANNOT_RUN = new Map([
  ['connector', 'A Camunda connector cannot run. Use the topic "millrace:http", or a worker.'],
  ['caseRef', 'A CMMN case cannot be called. Call a process.'],
  ['variableMappingClass', 'A Java class cannot map variables. Use in and out mappings.'],
  [
    'variableMappingDelegateExpression',
    'A Java delegate cannot map variables. Use in and out mappings.',
  ],
]);

const REMEDIES = new Map([
  ['failedJobRetryTimeCycle', 'Let the worker give the retries and the delay when it fails a job.'],
  ['errorEventDefinition', 'Let the worker throw the BPMN error.'],
  ['formData', 'Give the task a form key, and set any default values with input mappings.'],
  ['variableEvents', 'The condition is checked whenever its variable is set. Remove it.'],
]);

export function reportUnhandledExtensions(reader: Reader): void {
  const parts = reader.xml.children.filter(
    (each) => each.namespace === BPMN && /(EventDefinition|LoopCharacteristics)$/.test(each.name),
  );
  for (const xml of [reader.xml, ...parts, ...reader.referred]) {
    for (const attribute of xml.attributes) {
      if (attribute.value.trim() === '' || reader.handled.has(attribute)) continue;
      report(reader, attribute, xml);
    }
    for (const extension of reader.child('extensionElements', xml)?.children ?? []) {
      if (!reader.handled.has(extension)) report(reader, extension, extension);
    }
  }
}

function report(reader: Reader, what: { name: string; namespace: string }, at: XmlElement): void {
  const vendor = vendorOf(what.namespace);
  if (vendor === undefined || WITHOUT_EFFECT.has(what.name)) return;
  const name = `${prefixOf(what.namespace)}:${what.name}`;
  const cannotRun = CANNOT_RUN.get(what.name);

  if (cannotRun) reader.fault(cannotRun, at);
  else if (vendor === 'millrace') {
    reader.fault(`${name} is not supported on this element. Check its spelling, or remove it.`, at);
  } else if (!/Listeners?$/.test(what.name)) {
    const remedy = REMEDIES.get(what.name) ?? 'Remove it, or model what it does.';
    reader.warn(`${name} has no effect in Millrace. ${remedy}`, at);
  } else if (at.children.some((each) => each.name === 'script')) {
    reader.fault(`The script of ${name} cannot run. Make it a script task in FEEL.`, at);
  } else {
    reader.warn(`${name} is not run. If its work is needed, make it a service task.`, at);
  }
}
