import type { BatchStep, ClusterRequest } from '@millrace/contracts';
import type { BatchEventFields } from '../../events';
import { type Appliers, type Effects, required, send } from '../applier';
import type { State } from '../state';
import { tokenOf } from '../tokens';
import { endWait, openWait } from '../waits';
import type { Membership } from './membership';

export const batchAppliers: Appliers<BatchEventFields> = {
  BatchArrived(state, event, effects) {
    const { memberId, elementId, group, batch, dueDays, step, chain } = event;
    const token = tokenOf(state, event.token);
    token.member = { id: memberId, status: 'gathering', turn: 0, owesRest: false, decisions: 0 };
    state.members.set(memberId, token);
    // Member ids come from the same sequence as wait ids.
    state.lastWait++;
    if (step) openStep(state, token.id, step);
    const place = { definitionId: state.definitionId, elementId, group };
    request(effects, { type: 'arrive', memberId, ...place, batch, dueDays, step, chain });
  },

  BatchJoined(state, { memberId, clusterId }) {
    membership(state, memberId).clusterId = clusterId;
  },

  BatchReleased(state, { memberId, clusterId, turn }) {
    const member = membership(state, memberId);
    member.clusterId = clusterId;
    member.status = 'released';
    recordTurn(member, turn);
  },

  BatchStepReached(state, { memberId, token, step }, effects) {
    openStep(state, token, step);
    membership(state, memberId).owesRest = true;
    request(effects, { type: 'reached', memberId, step });
  },

  BatchStepEnded(state, { memberId, stepId, turn }, effects) {
    recordTurn(membership(state, memberId), turn);
    const step = state.waits.get(stepId);
    if (step) endWait(state, step, effects);
  },

  BatchRested(state, { memberId, turn }, effects) {
    Object.assign(membership(state, memberId), { turn, owesRest: false });
    request(effects, { type: 'rested', memberId, turn });
  },

  BatchFinished(state, { memberId, chain }, effects) {
    Object.assign(membership(state, memberId), { status: 'through', owesRest: false });
    request(effects, { type: 'through', memberId, chain });
  },

  BatchLeft(state, { memberId }) {
    membership(state, memberId).status = 'left';
    state.members.delete(memberId);
  },
};

function membership(state: State, memberId: string): Membership {
  return required(state.members.get(memberId)?.member, 'member');
}

function recordTurn(member: Membership, turn: number): void {
  member.turn = Math.max(member.turn, turn);
  member.owesRest = true;
}

function openStep(state: State, token: number, { id, elementId }: BatchStep): void {
  openWait(state, { kind: 'step', id, token, elementId }, undefined);
}

function request(effects: Effects, request: ClusterRequest): void {
  send(effects, { to: 'batching', request });
}
