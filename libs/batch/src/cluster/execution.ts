import type { BatchStep } from '@millrace/contracts';
import type { Change } from './change';
import type { StepRef } from './events';
import { type ClusterState, configurationOf, type Member, type Work } from './state';

/** Opens whatever work is next, once the cluster is activated and none of its members is moving. */
export function openWork(change: Change): void {
  const { state } = change;
  if (!state.reason || state.moving.size > 0 || state.members.size === 0) return;
  switch (configurationOf(state).batch.execution) {
    case 'parallel':
      return openShared(change);
    case 'taskBased':
      return openByTask(change);
    case 'caseBased':
      return openByCase(change);
  }
}

interface SharedWork {
  step: BatchStep;
  work?: Work;
  /** The steps that will be added to the work, by member id. */
  joining: Map<string, StepRef>;
}

/** The members at a task share one job or user task. Later members join it until it has started. */
function openShared(change: Change): void {
  const shares: SharedWork[] = [...change.state.works.values()]
    .filter(({ isTaken }) => !isTaken)
    .map((work) => ({ step: work.wait, work, joining: new Map() }));

  for (const { id: memberId, queued } of change.state.members.values()) {
    for (const step of queued) {
      // A member with several tokens at one task needs as many executions.
      const hasRoom = ({ work, joining }: SharedWork): boolean =>
        !joining.has(memberId) && !work?.steps.has(memberId);
      const ref = { memberId, stepId: step.id };
      const share = shares.find((each) => isSameWork(each.step, step) && hasRoom(each));
      if (share) share.joining.set(memberId, ref);
      else shares.push({ step, joining: new Map([[memberId, ref]]) });
    }
  }
  for (const { step, work, joining } of shares) {
    const steps = [...joining.values()];
    if (!work) open(change, step.elementId, steps);
    else if (steps.length > 0) change.emit({ type: 'WorkJoined', workId: work.wait.id, steps });
  }
}

/** A topic or an assignee can be an expression. Steps share work only if these values are equal. */
function isSameWork(a: BatchStep, b: BatchStep): boolean {
  if (a.elementId !== b.elementId) return false;
  if (a.kind === 'job') return b.kind === 'job' && a.topic === b.topic;
  return b.kind === 'task' && a.assignee === b.assignee;
}

/**
 * Each task is executed for one member after another, which is called a round. No member starts its
 * next task before the round is over.
 */
function openByTask(change: Change): void {
  const { rounds, works, taskQueues } = change.state;
  const busy = new Set(Array.from(works.values(), ({ wait }) => wait.elementId));
  const over = [...rounds.keys()].filter((id) => !busy.has(id) && !taskQueues.has(id));
  for (const elementId of over) change.emit({ type: 'RoundEnded', elementId });

  const underWay = [...rounds.values()];
  const isAhead = ({ id }: Member): boolean => underWay.some((done) => done.has(id));
  for (const { member, step } of firstOfEachQueue(taskQueues)) {
    const { elementId } = step;
    if (busy.has(elementId)) continue;
    if (rounds.has(elementId) || !taskQueues.get(elementId)?.some(isAhead)) {
      open(change, elementId, [{ memberId: member.id, stepId: step.id }]);
    }
  }
}

/** The first step of each queue, in an order that does not depend on how the index was built. */
function firstOfEachQueue(
  taskQueues: ClusterState['taskQueues'],
): { member: Member; step: BatchStep }[] {
  const heads = [...taskQueues].flatMap(([elementId, [member]]) => {
    const step = member?.queued.find((each) => each.elementId === elementId);
    return member && step ? [{ member, step, place: member.queued.indexOf(step) }] : [];
  });
  return heads.sort((a, b) => a.member.arrival - b.member.arrival || a.place - b.place);
}

/** One member runs from start to end, one step at a time, and then the next. */
function openByCase(change: Change): void {
  const { unfinished, works } = change.state;
  if (works.size > 0) return;
  const isSingleTask = configurationOf(change.state).batch.activity === 'task';
  for (const { id: memberId, queued } of unfinished) {
    const [step] = queued;
    if (step) return open(change, step.elementId, [{ memberId, stepId: step.id }]);
    // At a single task, a member without a step has already been executed and has an incident.
    if (!isSingleTask) return;
  }
}

function open(change: Change, elementId: string, steps: StepRef[]): void {
  change.emit({ type: 'WorkOpened', workId: change.nextWaitId(), elementId, steps });
}
