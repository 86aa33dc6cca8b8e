import type { Element, Flow, Process } from '@millrace/bpmn';
import { incidentsOf } from '../lifecycle/incidents';
import { arrivalsAt, awaitedFlows } from '../lifecycle/joins';
import { isHeld } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';

export function reasonOf(process: Process, token: Token): string {
  const [incident] = incidentsOf(token);
  if (incident) return `Stopped by an incident: ${incident.message}`;

  const element = process.elements.get(token.elementId);
  if (element && token.parent && isHeld(token)) return reasonAtJoin(process, element, token.parent);
  if (token.member?.status === 'gathering') return 'Waits for its batch to be activated.';
  if (token.member?.status === 'through') return 'Waits for the other members of its batch.';

  const awaited = (token.waits ?? [])
    .filter((wait) => process.elements.get(wait.elementId)?.kind !== 'boundaryEvent')
    .filter((wait) => wait.kind !== 'evaluation' || !wait.jobId)
    .map((wait) => awaitedBy(process, wait));
  if (awaited.length === 0) return 'Is about to move on.';
  const needsAll = element && 'needsAll' in element && element.needsAll;
  return `Waits for ${awaited.join(needsAll ? ' and ' : ' or ')}.`;
}

function reasonAtJoin(process: Process, join: Element, scope: Token): string {
  if (join.startQuantity > 1) return `Waits until ${join.startQuantity} tokens have come.`;
  const taken = scope.fired?.get(join.id);
  if (join.kind === 'complexGateway' && join.activationCondition && !taken) {
    return `Waits until "${join.activationCondition.text}" holds.`;
  }
  const arrivals = arrivalsAt(scope, join);
  const hasArrived = (flow: Flow): boolean => arrivals.has(flow.id) || !!taken?.includes(flow.id);
  const missing =
    join.kind === 'parallelGateway'
      ? join.incoming.filter((flow) => !hasArrived(flow))
      : awaitedFlows(process, scope, join, hasArrived);
  if (missing.length === 0) return 'Is about to move on.';
  const flows = missing.map((flow) => `"${flow.id}" (from "${flow.source.id}")`).join(' and ');
  return `Waits at the join for a token on ${flows}.`;
}

function awaitedBy(process: Process, wait: OpenWait): string {
  switch (wait.kind) {
    case 'job': {
      const failure = wait.errorMessage ? `, which last failed with "${wait.errorMessage}"` : '';
      return `a worker to do its job on the topic "${wait.topic}"${failure}`;
    }
    case 'task': {
      const who = wait.assignee === null ? 'someone' : `"${wait.assignee}"`;
      const denial = wait.denial
        ? `, to which a listener denied a change: "${wait.denial.reason ?? ''}"`
        : '';
      return `${who} to complete its task${denial}`;
    }
    case 'timer':
      return `a timer that is due at ${new Date(wait.dueAt).toISOString()}`;
    case 'subscription':
      if (wait.topic === 'email') return 'an e-mail';
      return `the ${wait.topic} "${wait.name}"${wait.key ? ` with the key "${wait.key}"` : ''}`;
    case 'condition': {
      const event = process.elements.get(wait.elementId);
      const trigger = event && 'triggers' in event ? event.triggers[wait.trigger ?? 0] : undefined;
      return `"${trigger?.type === 'conditional' ? trigger.condition.text : ''}" to hold`;
    }
    case 'call':
      return `the called instance ${wait.childId} to end`;
    case 'evaluation':
      return 'its script to run';
    case 'decision':
      return 'its decision';
    case 'escalation':
      return 'the calling instance to take its escalation';
    case 'error':
      return 'the calling instance to catch its error';
    case 'step':
      return 'its batch to do this step';
    case 'incident':
      return 'its incident to be resolved';
  }
}
