import { runScript } from '@millrace/sandbox';
import { expect } from 'vitest';
import {
  apply,
  decide,
  decideMigration,
  describeInstance,
  fromSnapshot,
  initialState,
  toSnapshot,
  pendingScript,
} from '../../src';
import { model } from './model';

export const NOW = Date.parse('2030-01-07T09:00:00Z');

function freeze(value) {
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(freeze);
  return Object.freeze(value);
}

/**
 * One instance, with the waits that a host would keep for it. After every command it checks the
 * invariants and continues from a snapshot, so each test also tests replay and recovery.
 */
export class Instance {
  state = initialState('i');
  now = NOW;
  readonly log = [];
  readonly waits = new Map();
  /** The events of the last accepted command. */
  events = [];
  sent = [];
  effects = [];
  /** The messages of the last migration's warnings. */
  warnings = [];
  /** The `continue` that the instance has sent itself, until it is delivered. */
  nextSlice;
  private readonly replayed = initialState('i');
  private ids = 0;

  constructor(public process) {}

  get view() {
    return describeInstance(this.process, this.state);
  }

  get waitingAt() {
    return this.view.waitingAt.toSorted();
  }

  get incidents() {
    return this.view.incidents.map(({ elementId, code }) => `${elementId}: ${code}`);
  }

  passed(elementId) {
    return this.log.filter((e) => e.type === 'ElementCompleted' && e.elementId === elementId)
      .length;
  }

  waitAt(elementId, kind?) {
    const found = [...this.waits.values()].find(
      (each) => each.elementId === elementId && (!kind || each.kind === kind),
    );
    if (!found) throw new Error(`Nothing waits at "${elementId}".`);
    return found;
  }

  /** Gives the problem, if the command is refused. */
  try(command) {
    return this.take((context) => decide(this.process, this.state, freeze(command), context));
  }

  /** Runs the command, and all the slices that follow from it. */
  send(command) {
    this.sendOnly(command);
    while (this.nextSlice) this.slice();
    return this;
  }

  sendOnly(command) {
    expect(this.try(command)).toBeUndefined();
    return this;
  }

  slice() {
    const command = this.nextSlice;
    this.nextSlice = undefined;
    const pending = pendingScript(this.process, this.state, command, this.now);
    if (!pending) return this.sendOnly(command);
    const outcome = pending.call && runScript(pending.call);
    return this.sendOnly({ ...command, script: { waitId: pending.waitId, outcome } });
  }

  complete(elementId, variables?) {
    const { id, kind } = this.waitAt(elementId);
    return this.send({ type: kind === 'job' ? 'completeJob' : 'completeTask', id, variables });
  }

  set(variables) {
    return this.send({ type: 'setVariables', variables });
  }

  resolve(elementId) {
    return this.send({ type: 'resolveIncident', id: this.waitAt(elementId, 'incident').id });
  }

  /** Each item is an element's id, or an instruction. */
  modify(terminate, activate = [], more = {}) {
    return this.send(modification(terminate, activate, more));
  }

  /** The numbers of the tokens at an element, at every level. */
  tokensAt(elementId) {
    return [...this.state.tokens.values()]
      .filter((token) => token.elementId === elementId)
      .map(({ id }) => id);
  }

  deliver(elementId, variables?) {
    const subscriptionIds = [this.waitAt(elementId, 'subscription').id];
    return this.send({ type: 'deliver', subscriptionIds, variables });
  }

  fire(elementId) {
    const { id, dueAt } = this.waitAt(elementId, 'timer');
    this.now = Math.max(this.now, dueAt);
    return this.send({ type: 'fireTimer', id });
  }

  migrate(body, mapping = {}, resetTimers?) {
    const to = typeof body === 'string' ? model(body) : body;
    const problem = this.take((context) =>
      decideMigration(
        this.process,
        to,
        this.state,
        { definitionId: 'd2', mapping, resetTimers },
        context,
      ),
    );
    if (!problem) this.process = to;
    return problem;
  }

  private take(decision) {
    const before = toSnapshot(this.state);
    const result = decision({ now: this.now, newId: () => `new${++this.ids}` });
    if (!result.ok) {
      expect(toSnapshot(this.state)).toEqual(before);
      return result.problem;
    }
    const { events, effects } = result.value;
    const stored = JSON.parse(JSON.stringify(freeze(events)));
    expect(events).toStrictEqual(stored);
    expect(stored.flatMap((event) => apply(this.replayed, event))).toEqual(effects);
    expect(toSnapshot(this.replayed)).toEqual(toSnapshot(this.state));
    this.state = fromSnapshot(toSnapshot(this.state));
    expect(this.state.heldBytes).toBe(this.replayed.heldBytes);

    this.log.push(...events);
    this.events = events;
    this.effects = effects;
    this.warnings = result.value.warnings?.map(({ message }) => message);
    this.sent = effects.filter((each) => each.type === 'send').map((each) => each.dispatch);
    for (const effect of effects) {
      if (effect.dispatch?.command?.type === 'continue') this.nextSlice = effect.dispatch.command;
      if (effect.type === 'open') this.waits.set(effect.wait.id, effect.wait);
      if (effect.type === 'close') expect(this.waits.delete(effect.id)).toBe(true);
    }
    if (this.state.endedAt !== null) expect([...this.waits.values()]).toEqual([]);
    return undefined;
  }
}

export function modification(terminate, activate = [], more = {}) {
  const instruction = (item) => (typeof item === 'string' ? { elementId: item } : item);
  return {
    type: 'modify',
    terminate: terminate.map(instruction),
    activate: activate.map(instruction),
    ...more,
  };
}

export function started(body, variables?, beginning = {}) {
  const instance = new Instance(typeof body === 'string' ? model(body) : body);
  return instance.send({ type: 'start', definitionId: 'd1', variables, ...beginning });
}
