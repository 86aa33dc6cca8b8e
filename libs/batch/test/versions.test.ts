import { VersionTable } from '@millrace/contracts';
import { expect, it } from 'vitest';
import { evolveCluster, initialCluster } from '../src';
import { Change } from '../src/cluster/change';
import { CURRENT_VERSIONS } from '../src/cluster/events';
import { applyWith, CURRENT_APPLIER } from '../src/cluster/evolve';

// A later release, in which version 2 of TimeoutSet gives its time in seconds.
const inSeconds = {
  fold: (state, event) => CURRENT_APPLIER.fold(state, { ...event, dueAt: event.dueAt * 1000 }),
  effectsOf: () => [],
};
const laterEvents = new VersionTable(
  { ...CURRENT_VERSIONS, TimeoutSet: 2 },
  (type) => (type === 'TimeoutSet' ? inSeconds : CURRENT_APPLIER),
  { TimeoutSet: { 1: CURRENT_APPLIER } },
);

it('writes the current version of each type, and applies each event in its own version', () => {
  const state = initialCluster('batch-1');
  const change = new Change(laterEvents, state, 0);
  change.emit({ type: 'ClusterFounded', definitionId: 'd', elementId: 'ship', foundedAt: 0 });
  change.emit({ type: 'TimeoutSet', timerId: 't', dueAt: 5 });
  expect(change.events.map((event) => event.v)).toEqual([1, 2]);
  expect(state.timeout.dueAt).toBe(5000);

  const effects = applyWith(laterEvents, state, {
    type: 'TimeoutSet',
    v: 1,
    timerId: 't',
    dueAt: 7,
  });
  expect(state.timeout.dueAt).toBe(7);
  expect(effects[0]).toMatchObject({ type: 'open', wait: { kind: 'timer', dueAt: 7 } });
});

it.each([
  { type: 'ClusterFilled', v: 2 },
  { type: 'constructor', v: 1 },
])('refuses $type in version $v, and changes nothing', (event) => {
  const state = initialCluster('batch-1');
  expect(() => evolveCluster(state, event)).toThrow(/does not know/);
  expect(state).toEqual(initialCluster('batch-1'));
});

it.each([
  [2, {}],
  [3, { 2: 'old' }],
  [2, { 2: 'old' }],
  [1, { 1: 'old' }],
])('refuses version %i with the old appliers %j', (version, old) => {
  expect(() => new VersionTable({ A: version }, () => 'new', { A: old })).toThrow(/each earlier/);
});
