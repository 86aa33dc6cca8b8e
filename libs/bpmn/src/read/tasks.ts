import type { XmlElement } from '@millrace/xml';
import { constant } from '../expressions/expression';
import { describeScript, type ForeignScript, jobFor } from '../expressions/scripts';
import type { ResultShape, Specific } from '../model/description';
import { jobWithTopic, readJob } from './job';
import { invalidExpression, type Reader } from './reader';
import { readReference } from './reference';
import { classify, toExpression } from './scripts';
import { readCalculation, readResultVariable } from './task-expression';
import { readEmail, readMessage } from './triggers';

export function readServiceTask(reader: Reader): Specific {
  return (
    readCalculation(reader) ?? { kind: 'serviceTask', job: readJob(reader) ?? jobWithTopic(reader) }
  );
}

export function readSendTask(reader: Reader): Specific {
  const calculation = readCalculation(reader);
  if (calculation) return calculation;
  const job =
    readJob(reader) ?? (reader.attribute('messageRef') ? undefined : jobWithTopic(reader));
  if (job) return { kind: 'serviceTask', job };
  return { kind: 'sendTask', triggers: [readMessage(reader, reader.xml)] };
}

export function readReceiveTask(reader: Reader): Specific {
  const email = readEmail(reader, reader.xml);
  const instantiates = reader.flag('instantiate', false);
  if (!email && !instantiates && reader.attribute('messageRef') === undefined) {
    reader.needsWorker(
      reader.id,
      `No message is chosen, so this task waits as a job. Complete it on the topic "${reader.id}".`,
    );
    return { kind: 'serviceTask', job: jobWithTopic(reader) };
  }
  const triggers = [email ?? readMessage(reader, reader.xml)];
  return { kind: 'receiveTask', triggers, needsAll: false, instantiates };
}

/** `holder` has the script: the task, or the global task that it calls. */
export function readScriptTask(reader: Reader, holder = reader.xml): Specific {
  const job = readJob(reader);
  if (job) return { kind: 'serviceTask', job };

  const zeebe = reader.extension('zeebe', 'script', holder);
  const source = zeebe
    ? reader.attribute('expression', zeebe)
    : reader.child('script', holder)?.text.trim();
  const language =
    reader.attribute('scriptFormat', holder) ?? reader.attribute('scriptLanguage', holder);
  const resultVariable = resultVariableOf(reader, zeebe);
  const code = classify(reader, zeebe ? 'feel' : language, source, holder);
  if (!code) reader.fault('The script task has no script. Write one here, in FEEL or JavaScript.');
  if (code && 'foreign' in code) return scriptAsJob(reader, code.foreign, resultVariable);

  const script = code && toExpression(reader, code, holder);
  const hasEffects = script?.needs !== undefined || /\bexecution\./.test(source ?? '');
  if (script && !hasEffects && resultVariable === undefined) {
    reader.warn('The value of the script is not kept. Name a result variable.');
  }
  return { kind: 'scriptTask', script: script ?? invalidExpression(), resultVariable };
}

function scriptAsJob(reader: Reader, script: ForeignScript, resultVariable?: string): Specific {
  const { topic, headers } = jobFor(script);
  const remedy = `Run a worker on the topic "${topic}".`;
  reader.needsWorker(topic, `${describeScript(script)}, and becomes a job. ${remedy}`);
  const job = jobWithTopic(reader, constant(topic));
  const own = Object.entries(headers).map(([name, value]) => [name, constant(value)] as const);
  const allHeaders = new Map([...job.headers, ...own]);
  return { kind: 'serviceTask', job: { ...job, headers: allHeaders, resultVariable } };
}

export function readBusinessRuleTask(reader: Reader): Specific {
  const zeebe = reader.extension('zeebe', 'calledDecision');
  const key =
    (zeebe && reader.attribute('decisionId', zeebe)) ??
    reader.vendorAttribute('camunda', 'decisionRef') ??
    reader.conduit('decisionRef');
  if (key === undefined) {
    const calculation = readCalculation(reader);
    if (calculation) return calculation;
    const job = readJob(reader);
    if (!job) {
      reader.needsWorker(
        reader.id,
        `No decision is named, so this task becomes a job. Run a worker on "${reader.id}".`,
      );
    }
    return { kind: 'serviceTask', job: job ?? jobWithTopic(reader) };
  }
  return {
    kind: 'businessRuleTask',
    decision: readReference(reader, key, 'decisionRef', zeebe),
    resultVariable: resultVariableOf(reader, zeebe),
    shape: readShape(reader),
    readsRows: mentions(reader.xml, 'decisionResult'),
  };
}

const SHAPES: ResultShape[] = ['singleEntry', 'singleResult', 'collectEntries', 'resultList'];

function readShape(reader: Reader): ResultShape | undefined {
  const name = reader.vendorAttribute('camunda', 'mapDecisionResult');
  if (name === undefined) {
    const rule = reader.rules.defaultDecisionResult;
    const givesRows = rule === 'byFile' ? reader.definitions.isForCamunda7 : rule === 'resultList';
    return givesRows ? 'resultList' : undefined;
  }
  const shape = SHAPES.find((each) => each === name);
  if (!shape) reader.fault(`mapDecisionResult is "${name}". Use one of ${SHAPES.join(', ')}.`);
  return shape;
}

function resultVariableOf(reader: Reader, zeebe?: XmlElement): string | undefined {
  return (zeebe && reader.attribute('resultVariable', zeebe)) ?? readResultVariable(reader);
}

function mentions(xml: XmlElement, word: string): boolean {
  const texts = [xml.text, ...xml.attributes.map(({ value }) => value)];
  return (
    texts.some((text) => text.includes(word)) || xml.children.some((each) => mentions(each, word))
  );
}
