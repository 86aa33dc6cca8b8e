import type { XmlElement } from '@millrace/xml';
import { compileFormula } from '../expressions/source';
import type { ResultShape, Specific } from '../model/description';
import { jobWithTopic, readJob } from './job';
import { invalidExpression, type Reader } from './reader';
import { readReference } from './reference';
import { readEmail, readMessage } from './triggers';

export function readServiceTask(reader: Reader): Specific {
  return (
    readCalculation(reader) ?? { kind: 'serviceTask', job: readJob(reader) ?? jobWithTopic(reader) }
  );
}

const ASSIGNMENT = /^[$#]\{\s*execution\.setVariable\(\s*(["'])([^"'\\]+)\1\s*,(.+)\)\s*\}$/s;

/** Camunda 7's `${a + b}` or `${execution.setVariable('a', 1)}` needs no Java, and so no worker. */
function readCalculation(reader: Reader): Specific | undefined {
  const source = reader.vendorAttribute('camunda', 'expression');
  if (source === undefined) return undefined;
  const [, , assigned, value] = ASSIGNMENT.exec(source) ?? [];
  const script = compileFormula(value === undefined ? source : `\${${value}}`);
  if (!script.ok) return undefined;
  const resultVariable = assigned ?? readResultVariable(reader);
  return { kind: 'scriptTask', script: script.value, resultVariable };
}

export function readSendTask(reader: Reader): Specific {
  const job =
    readJob(reader) ?? (reader.attribute('messageRef') ? undefined : jobWithTopic(reader));
  if (job) return { kind: 'serviceTask', job };
  return { kind: 'sendTask', triggers: [readMessage(reader, reader.xml)] };
}

export function readReceiveTask(reader: Reader): Specific {
  return {
    kind: 'receiveTask',
    triggers: [readEmail(reader, reader.xml) ?? readMessage(reader, reader.xml)],
    needsAll: false,
    instantiates: reader.flag('instantiate', false),
  };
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
  const resultVariable = readResultVariable(reader, zeebe);
  if (!source) reader.fault('The script task has no script. Write one here, in FEEL.');
  const script = source && reader.isRunnable(language, source) ? reader.formula(source) : undefined;
  if (script && resultVariable === undefined) {
    reader.warn('The value of the script is not kept. Name a result variable.');
  }
  return { kind: 'scriptTask', script: script ?? invalidExpression(), resultVariable };
}

export function readBusinessRuleTask(reader: Reader): Specific {
  const zeebe = reader.extension('zeebe', 'calledDecision');
  const key =
    (zeebe && reader.attribute('decisionId', zeebe)) ??
    reader.vendorAttribute('camunda', 'decisionRef') ??
    reader.conduit('decisionRef');
  if (key === undefined) {
    const job = readJob(reader);
    if (!job) {
      reader.warn(
        `No decision is named, so this task becomes a job. Run a worker on "${reader.id}".`,
      );
    }
    return { kind: 'serviceTask', job: job ?? jobWithTopic(reader) };
  }
  return {
    kind: 'businessRuleTask',
    decision: readReference(reader, key, 'decisionRef', zeebe),
    resultVariable: readResultVariable(reader, zeebe),
    shape: readShape(reader),
  };
}

const SHAPES: ResultShape[] = ['singleEntry', 'singleResult', 'collectEntries', 'resultList'];

function readShape(reader: Reader): ResultShape | undefined {
  const name = reader.vendorAttribute('camunda', 'mapDecisionResult');
  if (name === undefined) return reader.definitions.isForCamunda7 ? 'resultList' : undefined;
  const shape = SHAPES.find((each) => each === name);
  if (!shape) reader.fault(`mapDecisionResult is "${name}". Use one of ${SHAPES.join(', ')}.`);
  return shape;
}

function readResultVariable(reader: Reader, zeebe?: XmlElement): string | undefined {
  return (
    (zeebe && reader.attribute('resultVariable', zeebe)) ??
    reader.vendorAttribute('camunda', 'resultVariable') ??
    reader.vendorAttribute('camunda', 'resultVariableName') ??
    reader.vendorAttribute('millrace', 'resultVariable') ??
    reader.conduit('resultVariable')
  );
}
