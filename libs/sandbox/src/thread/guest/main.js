// Gives a script its variables, `execution` and `task`, runs it, and reports what it changed.
/* global BpmnError, define, installJava, NativeDate, parse, S, stringify, toGuest, toHost, truncateText */
/* exported main */

const MAX_PRINTED = 2000;
const MAX_MESSAGE = 1000;

/** A variable is parsed when it is first read. */
class Variables {
  #entries = new Map();
  #changes = new Map();

  constructor(texts, locals) {
    for (const [name, text] of texts) {
      this.#entries.set(name, { text, isLocal: locals.includes(name) });
    }
  }

  names(onlyLocal) {
    return [...this.#entries.keys()].filter((name) => this.has(name, onlyLocal));
  }

  has(name, onlyLocal) {
    const entry = this.#entries.get(name);
    return entry !== undefined && (!onlyLocal || entry.isLocal);
  }

  get(name, onlyLocal) {
    if (!this.has(name, onlyLocal)) return null;
    const entry = this.#entries.get(name);
    if (!('value' in entry)) {
      entry.value = toGuest(entry.text);
      if (typeof entry.value === 'object') entry.original = toHost(entry.value);
    }
    return entry.value;
  }

  set(name, given, local) {
    const value = given ?? null;
    this.#entries.set(name, { value, isLocal: local !== undefined || this.has(name, true) });
    this.#change({ name, value, local });
    this.expose(name);
  }

  remove(name, local) {
    if (this.has(name, local)) this.#entries.delete(name);
    this.#change({ name, local });
  }

  #change(change) {
    const key = `${change.local} ${change.name}`;
    this.#changes.delete(key);
    this.#changes.set(key, change);
  }

  /** Assigning to the name makes it the script's own, and changes no variable. */
  expose(name) {
    if (Object.hasOwn(globalThis, name)) return;
    Object.defineProperty(globalThis, name, {
      configurable: true,
      get: () => this.get(name),
      set(value) {
        define(globalThis, { [name]: value });
      },
    });
  }

  /** As in Camunda 7, an object that was changed in place is stored again. */
  changes() {
    const changedInPlace = [...this.#entries]
      .filter(([, { value, original }]) => original !== undefined && original !== toHost(value))
      .map(([name, { value }]) => ({ name, value }));
    return [...changedInPlace, ...this.#changes.values()];
  }
}

function variableMethods(variables, owner) {
  const methods = {};
  for (const [suffix, local] of [
    ['', undefined],
    ['Local', owner],
  ]) {
    const get = (name) => variables.get(String(name), local);
    const set = (name, value) => variables.set(String(name), value, local);
    const remove = (name) => variables.remove(String(name), local);
    const names = () => variables.names(local);
    Object.assign(methods, {
      [`getVariable${suffix}`]: get,
      [`setVariable${suffix}`]: set,
      [`removeVariable${suffix}`]: remove,
      [`hasVariable${suffix}`]: (name) => variables.has(String(name), local),
      [`getVariable${suffix}Typed`]: (name) =>
        variables.has(name, local) ? typed(get(name)) : null,
      [`getVariableNames${suffix}`]: names,
      [`getVariables${suffix}`]: () =>
        Object.assign(toGuest('{}'), Object.fromEntries(names().map((name) => [name, get(name)]))),
      [`setVariables${suffix}`]: (map) => Object.keys(map).forEach((name) => set(name, map[name])),
      [`removeVariables${suffix}`]: (list = names()) => list.forEach(remove),
    });
  }
  return methods;
}

function typed(value) {
  const result = { value };
  define(result, {
    getValue: () => value,
    getValueSerialized: () => stringify(value),
    getFilename: () => value?.filename ?? null,
    getMimeType: () => value?.mimeType ?? null,
    toJSON: () => value,
  });
  return result;
}

/** Makes `name` a property, and gives it Java's getter and setter. */
function addProperty(target, name, get, set) {
  const suffix = name.charAt(0).toUpperCase() + name.slice(1);
  Object.defineProperty(target, name, { get, set });
  define(target, { [`get${suffix}`]: get, ...(set && { [`set${suffix}`]: set }) });
}

function newExecution(properties, variables) {
  const execution = {};
  define(execution, variableMethods(variables, 'execution'));
  const all = {
    ...properties,
    businessKey: properties.processBusinessKey,
    activityInstanceId: properties.id,
    tenantId: null,
    processInstance: execution,
  };
  for (const name of Object.keys(all)) addProperty(execution, name, () => all[name]);
  addProperty(execution, 'variables', execution.getVariables);
  return execution;
}

/** The returned object changes `state`. */
function newTask(state, execution, variables) {
  const task = {};
  define(task, variableMethods(variables, 'task'));
  const toText = (value) =>
    value === null || value === undefined || value === '' ? null : String(value);
  for (const name of ['name', 'assignee']) {
    addProperty(
      task,
      name,
      () => state[name],
      (value) => void (state[name] = toText(value)),
    );
  }
  for (const name of ['dueDate', 'followUpDate', 'priority', 'description', 'owner']) {
    const set = (value) => void (state.headers = { ...state.headers, [name]: value ?? null });
    addProperty(task, name, () => state.headers?.[name] ?? null, set);
  }
  for (const kind of ['User', 'Group']) {
    const list = `candidate${kind}s`;
    const remove = (name) => void (state[list] = state[list].filter((each) => each !== name));
    const add = (...names) =>
      void (state[list] = [...new Set([...state[list], ...names.flat().map(String)])]);
    define(task, {
      [`addCandidate${kind}`]: add,
      [`addCandidate${kind}s`]: add,
      [`deleteCandidate${kind}`]: remove,
    });
  }
  const {
    processInstanceId,
    processDefinitionId,
    eventName,
    currentActivityId: taskDefinitionKey,
  } = execution;
  const fixed = {
    id: state.id ?? null,
    execution,
    executionId: execution.id,
    processInstanceId,
    processDefinitionId,
    eventName,
    taskDefinitionKey,
  };
  for (const name of Object.keys(fixed)) addProperty(task, name, () => fixed[name]);
  return task;
}

/** The clock stands still at the engine's time, so that tests and simulations can move it. */
function fixClock(now) {
  globalThis.Date = new Proxy(NativeDate, {
    construct: (target, args, newTarget) =>
      Reflect.construct(target, args.length > 0 ? args : [now], newTarget),
    apply: () => new NativeDate(now).toString(),
  });
  NativeDate.now = () => now;
}

/** Blackman and Vigna's xoshiro128**. */
function seedRandom([a, b, c, d]) {
  const rotate = (bits, by) => (bits << by) | (bits >>> (32 - by));
  Math.random = () => {
    const result = Math.imul(rotate(Math.imul(b, 5), 7), 9);
    const shifted = b << 9;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotate(d, 11);
    return (result >>> 0) / 2 ** 32;
  };
}

function printable(value) {
  try {
    return typeof value === 'object' && !(value instanceof Error)
      ? stringify(value)
      : String(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}

function describeError(error) {
  if (!(error instanceof Error)) return truncateText(`it threw ${String(error)}`, MAX_MESSAGE);
  const [, line] = /<input>:(\d+)/.exec(error.stack) ?? [];
  return truncateText(String(error), MAX_MESSAGE) + (line ? ` (line ${line})` : '');
}

function runScript(source) {
  try {
    // An indirect eval runs in the global scope, and gives the value of the last statement.
    // eslint-disable-next-line no-eval
    return { value: (0, eval)(source) };
  } catch (error) {
    if (!(error instanceof BpmnError)) throw error;
    return { bpmnError: { code: error.errorCode, message: error.message || undefined } };
  }
}

function main(input, maxBytes) {
  const call = parse(input);
  let printed = '';
  const print = (...values) => {
    if (printed.length >= MAX_PRINTED) return;
    const texts = values.map(printable);
    printed = truncateText(`${printed}${printed && '\n'}${texts.join(' ')}`, MAX_PRINTED);
  };
  fixClock(call.now);
  seedRandom(call.seed);

  const variables = new Variables(call.variables, call.locals);
  const execution = call.execution && newExecution(call.execution, variables);
  const taskState = call.task && toGuest(call.task);
  const taskBefore = toHost(taskState);
  const task = taskState && newTask(taskState, execution, variables);
  define(globalThis, { ...(execution && { execution }), ...(task && { task }) });
  // A variable such as `org` hides the helper of that name.
  for (const name of variables.names()) variables.expose(name);
  const console = { log: print, info: print, warn: print, error: print, debug: print };
  for (const [name, value] of Object.entries({
    S,
    print,
    console,
    ...installJava(call.source, print),
  })) {
    if (!Object.hasOwn(globalThis, name)) define(globalThis, { [name]: value });
  }

  try {
    const { value, bpmnError } = runScript(call.source);
    const changedTask = toHost(taskState) === taskBefore ? undefined : taskState;
    const kept = call.ignoresValue ? null : value;
    const output = toHost({
      value: kept,
      bpmnError,
      variables: variables.changes(),
      task: changedTask,
      printed,
    });
    if (output.length <= maxBytes) return output;
    return stringify({
      failure: `its result and variables take more than ${maxBytes} bytes`,
      printed,
    });
  } catch (error) {
    return stringify({ failure: describeError(error), printed });
  }
}
