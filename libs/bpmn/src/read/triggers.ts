import type { XmlElement } from '@millrace/xml';
import { constant, type Expression } from '../expressions/expression';
import { withPlaceholders } from '../expressions/placeholders';
import type {
  CodedTrigger,
  ConditionalTrigger,
  EmailTrigger,
  MessageTrigger,
  Trigger,
} from '../model/trigger';
import { localId } from './definitions';
import { BPMN } from './namespaces';
import { invalidExpression, type Reader } from './reader';
import { readTimer } from './timer';

/** The event definitions in an event, and those that it refers to. */
export function definitionsOf(reader: Reader, event = reader.xml): XmlElement[] {
  return event.children.flatMap((each) => {
    if (each.namespace !== BPMN) return [];
    if (each.name.endsWith('EventDefinition')) return [each];
    return each.name === 'eventDefinitionRef' ? (referred(reader, each.text, each) ?? []) : [];
  });
}

export function referred(
  reader: Reader,
  reference: string | undefined,
  at: XmlElement,
): XmlElement | undefined {
  const found = reader.definitions.find(reference);
  const problem = `Nothing in the file has the id "${reference?.trim()}". Correct the reference.`;
  const isReported = reader.findings.some((each) => each.message === problem);
  if (reference !== undefined && !found && !isReported) reader.fault(problem, at);
  if (found) reader.referred.add(found);
  return found;
}

export function readTrigger(reader: Reader, definition: XmlElement): Trigger | undefined {
  switch (definition.name) {
    case 'messageEventDefinition':
      return readMessage(reader, definition);
    case 'signalEventDefinition':
      return {
        type: 'signal',
        name: readSignalName(reader, definition),
        sendsAll: sendsAll(reader, definition),
      };
    case 'timerEventDefinition':
      return readTimer(reader, definition);
    case 'conditionalEventDefinition':
      return {
        type: 'conditional',
        condition: readCondition(reader, definition),
        watches: readWatched(reader, definition),
        changes: readChanges(reader, definition),
      };
    case 'errorEventDefinition':
      return readCoded(reader, definition, 'error');
    case 'escalationEventDefinition':
      return readCoded(reader, definition, 'escalation');
    case 'compensateEventDefinition': {
      const activity = reader.attribute('activityRef', definition);
      const waitsForCompletion = reader.flag('waitForCompletion', true, definition);
      return {
        type: 'compensation',
        activityId: activity && localId(activity),
        waitsForCompletion,
      };
    }
    case 'linkEventDefinition': {
      const name = reader.attribute('name', definition) ?? reader.attribute('name') ?? '';
      return { type: 'link', name };
    }
    case 'cancelEventDefinition':
      return { type: 'cancel' };
    case 'terminateEventDefinition':
      return { type: 'terminate' };
    default:
      reader.fault(
        `<${definition.name}> is not an event definition. Use one that BPMN defines.`,
        definition,
      );
      return undefined;
  }
}

/** `holder` has the `messageRef`: an event definition, or a send or receive task. */
export function readMessage(reader: Reader, holder: XmlElement): MessageTrigger {
  const reference = reader.attribute('messageRef', holder);
  const message = referred(reader, reference, holder);
  if (reference === undefined) {
    reader.fault('No message is chosen. Choose one, with a name.', holder);
  }
  if (!message) return { type: 'message', name: invalidExpression() };

  const name = reader.text(reader.attribute('name', message)) ?? constant('');
  const keys = [reader.xml, holder, message].map((place) => {
    const subscription = reader.extension('zeebe', 'subscription', place);
    const key = subscription && reader.attribute('correlationKey', subscription);
    return key ?? reader.conduit('correlationKey', place);
  });
  const key = reader.formula(keys.find(Boolean));
  return {
    type: 'message',
    name: reader.checkName('name of the message', name),
    key: key && reader.checkName('correlation key', key),
  };
}

export function readEmail(reader: Reader, holder: XmlElement): EmailTrigger | undefined {
  const email =
    reader.extension('millrace', 'email') ?? reader.extension('millrace', 'email', holder);
  // A Modeler template can write only attributes.
  const waitFor = email ? 'email' : reader.vendorAttribute('millrace', 'waitFor');
  if (waitFor === undefined) return undefined;
  if (waitFor !== 'email') reader.fault(`millrace:waitFor is "${waitFor}". Use "email".`);
  const [replyTo, relatedTo, test] = ['replyTo', 'relatedTo', 'condition'].map((name) =>
    email ? reader.attribute(name, email) : reader.vendorAttribute('millrace', name),
  );
  if (relatedTo !== undefined && relatedTo !== 'target') {
    reader.fault(`relatedTo is "${relatedTo}". Use "target", or leave it out.`, email);
  }
  if (replyTo && relatedTo) {
    reader.warn(
      'With replyTo, every reply is accepted and relatedTo is ignored. Remove relatedTo.',
      email,
    );
  }
  const condition = reader.formula(test, email);
  return { type: 'email', replyTo, isRelatedToTarget: relatedTo !== undefined, condition };
}

function readSignalName(reader: Reader, definition: XmlElement): Expression {
  const reference = reader.attribute('signalRef', definition);
  const signal = referred(reader, reference, definition);
  if (reference !== undefined && !signal) return invalidExpression();
  const name = reader.text(signal && reader.attribute('name', signal)) ?? constant('');
  reader.checkName('name of the signal', name);
  return typeof name.constant === 'string' ? withPlaceholders(name.constant) : name;
}

function sendsAll(reader: Reader, definition: XmlElement): boolean {
  return reader
    .extensions('camunda', 'in', definition)
    .some(
      (each) => reader.attribute('variables', each) === 'all' && !reader.flag('local', false, each),
    );
}

function readCondition(reader: Reader, definition: XmlElement): Expression {
  const condition = reader.formulaIn(reader.child('condition', definition));
  if (condition) return condition;
  const places = [reader.xml, definition];
  if (places.some((each) => reader.vendorAttribute('millrace', 'recordType', each))) {
    return constant(true);
  }
  reader.fault('The conditional event has no condition. Give it one.', definition);
  return invalidExpression();
}

function readWatched(reader: Reader, definition: XmlElement): string[] | undefined {
  const name = reader.vendorAttribute('camunda', 'variableName', definition);
  return name === undefined ? undefined : [name];
}

/** Variables are never deleted, so the event `delete` never occurs. */
function readChanges(reader: Reader, definition: XmlElement): ConditionalTrigger['changes'] {
  const listed = reader.vendorAttribute('camunda', 'variableEvents', definition)?.split(/[\s,]+/);
  if (!listed) return undefined;
  if (reader.rules.conditionalEventRepeats !== 'atEachChange') {
    reader.differs('conditionalEventRepeats');
    return undefined;
  }
  if (listed.includes('delete')) {
    reader.ignores(
      'The variable event "delete" never occurs, because a removed variable is set to null. ' +
        'Wait for "update", and test for null.',
      definition,
    );
  }
  return (['create', 'update'] as const).filter((change) => listed.includes(change));
}

function readCoded(reader: Reader, definition: XmlElement, type: CodedTrigger['type']): Trigger {
  const reference = reader.attribute(`${type}Ref`, definition);
  const isCode = type === 'error' && reference !== undefined && !reader.definitions.find(reference);
  if (isCode) {
    reader.warn(
      `Nothing in the file has the id "${reference}", so that is taken as the error code. ` +
        'Correct the reference if it should name an error.',
      definition,
    );
  }
  const root = isCode ? undefined : referred(reader, reference, definition);
  const code = isCode
    ? constant(reference)
    : reader.text(root && reader.attribute(`${type}Code`, root));
  const usual = root && reader.vendorAttribute('camunda', 'errorMessage', root);
  const message = reader.vendorAttribute('camunda', 'errorMessage', definition) ?? usual;
  return {
    type,
    code: code && reader.checkName(`${type} code`, code),
    rootId: root && reader.attribute('id', root),
    message: reader.text(message),
    codeVariable: reader.vendorAttribute('camunda', `${type}CodeVariable`, definition),
    messageVariable: reader.vendorAttribute('camunda', 'errorMessageVariable', definition),
  };
}
