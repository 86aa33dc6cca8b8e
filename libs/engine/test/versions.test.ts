import { VersionTable } from '@millrace/contracts';
import { expect, it } from 'vitest';
import { evolve, initialState, toSnapshot } from '../src';
import { decideIn } from '../src/commands/decide';
import { ENGINE } from '../src/commands/engine';
import { CURRENT_VERSIONS } from '../src/events';
import { CURRENT_APPLIERS, fold, OLD_APPLIERS } from '../src/state/evolve';
import { Step } from '../src/step/step';
import { NOW, started } from './support/instance';
import { flows } from './support/model';

// A later release, in which version 2 of TaskAssigned also clears the candidate groups.
const appliers = {
  ...CURRENT_APPLIERS,
  TaskAssigned(state, event, effects) {
    state.waits.get(event.taskId).candidateGroups = [];
    CURRENT_APPLIERS.TaskAssigned(state, event, effects);
  },
};
const laterEvents = new VersionTable(
  { ...CURRENT_VERSIONS, TaskAssigned: 2 },
  (type) => appliers[type],
  { ...OLD_APPLIERS, TaskAssigned: { 1: CURRENT_APPLIERS.TaskAssigned } },
);

function claimedInVersion1() {
  const owner = '<formalExpression>sales</formalExpression>';
  const task = `<userTask id="u"><potentialOwner>${owner}</potentialOwner></userTask>`;
  const instance = started(`<startEvent id="s"/>${task}${flows('s u')}`);
  const { id } = instance.waitAt('u');
  return { instance: instance.send({ type: 'claimTask', id, assignee: 'kim' }), id };
}

function replayInLaterRelease(log) {
  const state = initialState('i');
  for (const event of log) fold(laterEvents, state, event, undefined);
  return state;
}

function unassignInLaterRelease(process, state, id) {
  const context = { now: NOW, newId: () => 'new' };
  const step = new Step({ ...ENGINE, events: laterEvents }, process, state, context);
  return decideIn(step, { type: 'claimTask', id, assignee: null }).value.events;
}

it('replays an old event with the applier of its own version', () => {
  const { instance, id } = claimedInVersion1();
  expect(instance.events).toMatchObject([{ type: 'TaskAssigned', v: 1 }]);
  const task = replayInLaterRelease(instance.log).waits.get(id);
  expect(task).toMatchObject({ assignee: 'kim', candidateGroups: ['sales'] });
});

it('writes the current version, and replays a log that has both versions', () => {
  const { instance, id } = claimedInVersion1();
  const state = replayInLaterRelease(instance.log);
  const events = unassignInLaterRelease(instance.process, state, id);
  expect(events).toMatchObject([{ type: 'TaskAssigned', v: 2 }]);
  expect(state.waits.get(id)).toMatchObject({ assignee: null, candidateGroups: [] });
  expect(toSnapshot(replayInLaterRelease([...instance.log, ...events]))).toEqual(toSnapshot(state));
});

it('refuses an event that a later release has written', () => {
  const { instance, id } = claimedInVersion1();
  const [event] = unassignInLaterRelease(instance.process, replayInLaterRelease(instance.log), id);
  expect(() => evolve(instance.state, event)).toThrow(/TaskAssigned in version 2/);
});
