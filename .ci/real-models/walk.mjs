// Walks one process to its end in memory. Stand-ins do its jobs and tasks, and send its events.
// No connector runs here, so nothing calls the hosts that a model names.
import { candidatesOf, fillCollections, guessVariables } from './stand-in-values.mjs';

const MAX_STEPS = 400;
/** After this many steps, boundary events occur too: a polling loop may have no other way out. */
const PATIENT_STEPS = 60;
const GUESSES_PER_INCIDENT = 12;

const standInProcess = (key) => `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
  <process id="${key}" isExecutable="true"><startEvent id="standIn_start"/></process></definitions>`;

const standInDecision = (
  key,
) => `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" namespace="urn:stand-in">
  <decision id="${key}" name="standIn"><literalExpression><text>"text"</text></literalExpression></decision></definitions>`;

export class Walk {
  /** The incidents that no guess resolved. A modification moved their tokens on. */
  skipped = [];
  guesses = new Map();

  constructor(host, processes, seed) {
    this.host = host;
    this.seed = seed;
    this.processes = processes;
    this.candidates = new Map(processes.flatMap((each) => [...candidatesOf(each)]));
  }

  /** A linear congruential generator, so that each run takes the same path. */
  pick = (items) => {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((this.seed / 2 ** 32) * items.length)];
  };

  guess(isFirst) {
    return fillCollections(this.processes, guessVariables(this.candidates, this.pick, isFirst));
  }

  /** Gives undefined if the instance has ended, and otherwise the reason why not. */
  run(process) {
    const startEventId =
      process.contents.entries.length > 0 ? undefined : process.triggeredStarts[0].id;
    const variables = this.guess(true);
    const started = this.host.start(
      { key: process.key },
      { variables, startEventId, businessKey: 'key' },
    );
    if (!started.ok) return started.problem.message;
    const { state } = this.host.instances.get(started.value);
    for (let steps = 0; steps < MAX_STEPS && state.endedAt === null; steps++) {
      const wait = this.nextWait(steps > PATIENT_STEPS);
      if (wait) this.serve(wait);
      else this.setVariables(started.value);
    }
    const places = new Set([...state.tokens.values()].slice(1).map(({ elementId }) => elementId));
    return state.endedAt === null ? `It is still at ${[...places].join(', ')}.` : undefined;
  }

  instanceOf(wait) {
    return this.host.instances.get(wait.id.slice(0, wait.id.lastIndexOf('.')));
  }

  nextWait(isImpatient) {
    const waits = [...this.host.waits.values()].filter(
      ({ topic, kind }) => kind !== 'subscription' || topic !== 'key',
    );
    const eventOf = (wait) => this.instanceOf(wait).definition.model.elements.get(wait.elementId);
    const own = waits.filter(
      (wait) => ['job', 'task', 'incident'].includes(wait.kind) || !('interrupts' in eventOf(wait)),
    );
    const interrupting = waits.filter((wait) => eventOf(wait)?.interrupts);
    const choice = own.length === 0 || isImpatient ? [...own, ...interrupting] : own;
    return waits.find(({ kind }) => kind === 'incident') ?? this.pick(choice);
  }

  setVariables(instanceId) {
    const variables = this.guess(false);
    this.host.command(instanceId, { type: 'setVariables', variables });
  }

  serve(wait) {
    const { host } = this;
    const { id, kind } = wait;
    const { state } = this.instanceOf(wait);
    const variables = this.guess(true);
    if (kind === 'incident') return this.resolve(wait);
    if (kind === 'timer') {
      return host.command(state.id, { type: 'rescheduleTimer', id, dueAt: host.now });
    }
    if (kind === 'subscription') {
      return host.command(state.id, { type: 'deliver', subscriptionIds: [id], variables });
    }
    if (kind === 'task') return host.work({ type: 'completeTask', id, variables });
    // The job of a bean call or a script gives a value, and that of a task listener may set nothing.
    const result = this.pick([true, false, 'text', 'PT1M', ['a']]);
    const done = host.work({ type: 'completeJob', id, variables: { result, ...variables } });
    return done.ok ? done : host.work({ type: 'completeJob', id });
  }

  resolve(incident) {
    const { state, definition } = this.instanceOf(incident);
    const token = state.tokens.get(state.waits.get(incident.id).token);
    const place = `${state.id} ${token.id}`;
    const guesses = this.guesses.get(place) ?? 0;
    this.guesses.set(place, guesses + 1);
    if (guesses >= GUESSES_PER_INCIDENT) return this.skip(incident, state, token, definition.model);
    this.deployMissing(incident, state);
    this.setVariables(state.id);
    return this.host.command(state.id, { type: 'resolveIncident', id: incident.id });
  }

  /** Each model is walked by itself, so what it calls in other files is replaced. */
  deployMissing({ code, elementId }, state) {
    const isCall = code === 'CALL_REFUSED';
    if (!isCall && code !== 'DECISION_FAILED') return;
    const type = isCall ? 'ProcessCalled' : 'DecisionRequested';
    const asked = this.host
      .history(state.id)
      .findLast((event) => event.type === type && event.elementId === elementId);
    if (!asked) return;
    const text = isCall ? standInProcess(asked.processKey) : standInDecision(asked.decisionKey);
    this.host.deploy([{ name: 'stand-in', text }]);
  }

  skip(incident, state, token, model) {
    this.skipped.push(incident);
    let ended = token;
    while (ended.parent?.parent && ended.parent.elementId === ended.elementId) ended = ended.parent;
    const next = this.pick(model.elements.get(ended.elementId)?.outgoing ?? []);
    const activate = next ? [{ elementId: next.target.id, scope: ended.parent.id }] : [];
    return this.host.command(state.id, {
      type: 'modify',
      terminate: [{ token: ended.id }],
      activate,
    });
  }
}
