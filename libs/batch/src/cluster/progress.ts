import type { Causation, ClusterRequest } from '@millrace/contracts';
import { dropTimeout } from './activation';
import type { Change } from './change';
import { configurationOf, type Member, type Work } from './state';

type Progress = Exclude<ClusterRequest, { type: 'arrive' }>;

/**
 * Handles a member's progress report. A report that is older than the cluster's last command to
 * that member changes nothing.
 */
export function handleProgress(change: Change, report: Progress): undefined {
  const { state } = change;
  const { memberId } = report;
  const member = state.members.get(memberId);
  if (!member) return;
  if (report.type === 'left') {
    withdraw(change, member);
    change.emit({ type: 'MemberLeft', memberId });
    return finish(change, report.chain);
  }
  if (state.through.has(memberId)) return;
  switch (report.type) {
    case 'reached':
      change.emit({ type: 'StepReached', memberId, step: report.step });
      return;
    case 'withdrawn':
      return withdraw(change, member, report.stepId);
    case 'rested':
      if (state.moving.has(memberId) && report.turn >= member.turn) {
        change.emit({ type: 'MemberRested', memberId });
      }
      return;
    case 'through':
      withdraw(change, member);
      change.emit({ type: 'MemberThrough', memberId });
      return finish(change, report.chain);
  }
}

/** Withdraws one of a member's steps, or all of them. */
function withdraw(change: Change, member: Member, only?: string): undefined {
  const isSelected = (stepId: string): boolean => only === undefined || only === stepId;
  for (const step of member.queued.filter(({ id }) => isSelected(id))) {
    change.emit({ type: 'StepWithdrawn', memberId: member.id, stepId: step.id });
  }
  for (const work of change.state.works.values()) {
    const stepId = work.steps.get(member.id);
    if (stepId !== undefined && isSelected(stepId)) leaveWork(change, work, member.id, stepId);
  }
}

function leaveWork(change: Change, work: Work, memberId: string, stepId: string): void {
  const { id: workId, kind } = work.wait;
  change.emit({ type: 'StepWithdrawn', memberId, stepId, workId });
  if (work.steps.size === 0) change.emit({ type: 'WorkDropped', workId, kind });
}

/** Members leave together, except from a case-based batch task. An empty cluster ends. */
function finish(change: Change, chain?: Causation): undefined {
  const { members, through } = change.state;
  const { activity, execution } = configurationOf(change.state).batch;
  const leaveSingly = activity === 'task' && execution === 'caseBased';
  if (through.size > 0 && (leaveSingly || through.size === members.size)) {
    const memberIds = [...(leaveSingly ? through : members.keys())];
    change.emit({ type: 'MembersDismissed', memberIds, chain });
  }
  if (members.size > 0) return;
  dropTimeout(change);
  change.emit({ type: 'ClusterTerminated' });
}
