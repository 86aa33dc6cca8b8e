import type { Random } from './random-model';

const LISTENED =
  /<(process|sequenceFlow|subProcess|callActivity|task|\w+Task|\w+Event|\w+Gateway) [^>]*>(<extensionElements>)?/g;
const CODE = `expression="\${execution.setVariable('heard', true)}"`;

/** Puts a random model in one of Camunda's dialects, and gives some of its elements listeners. */
export function withListeners(text: string, random: Random): string {
  const listened = text.replace(LISTENED, (whole, tag, hasExtensions) => {
    if (random.below(2) === 0) return whole;
    const listeners = listenerFor(tag, random) + listenerFor(tag, random);
    return hasExtensions
      ? whole + listeners
      : `${whole}<extensionElements>${listeners}</extensionElements>`;
  });
  const dialect = random.pick(['camunda7', 'camunda8']);
  const attributes = `xmlns:millrace="urn:millrace:bpmn" millrace:dialect="${dialect}"`;
  return listened.replace('<definitions ', `<definitions ${attributes} `);
}

function listenerFor(tag: string, random: Random): string {
  const kind = tag === 'userTask' && random.below(2) === 0 ? 'task' : 'execution';
  if (tag !== 'sequenceFlow' && random.below(2) === 0) {
    const events =
      kind === 'task'
        ? ['creating', 'assigning', 'completing', 'canceling']
        : ['beforeAll', 'start', 'end', 'cancel'];
    const listener = `<zeebe:${kind}Listener eventType="${random.pick(events)}" type="listener"/>`;
    return `<zeebe:${kind}Listeners>${listener}</zeebe:${kind}Listeners>`;
  }
  const events =
    kind === 'task' ? ['create', 'assignment', 'complete', 'delete'] : ['start', 'end'];
  return `<camunda:${kind}Listener event="${random.pick(events)}" ${random.pick(['class="listener"', CODE])}/>`;
}
