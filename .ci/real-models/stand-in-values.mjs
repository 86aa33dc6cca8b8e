// Guesses the variables that a model's own workers and users would give it, from its expressions.

const COMPARISON =
  /^\s*(?:[=!<>]=?|eq|ne|[lg][te])\s*(?:"([^"]*)"|'([^']*)'|(-?[\d.]+)|(true|false|null))/;
const EQUALS_CALL = /^\.(?:equals|equalsIgnoreCase|contains)\(\s*["']([^"']*)/;
const READ_BY_CALL = /(?:get|has)Variable(?:Local)?\(\s*["'](\w+)["']\s*\)/g;
const TIMER_VALUES = { date: '2031-01-01T00:00:00Z', duration: 'PT1M', cycle: 'R1/PT1M' };

/** Values that fit the place of an expression, by the name of the field that holds it. */
function fittingValues(field, holder) {
  if (/condition/i.test(field)) return [true, false];
  if (holder.type === 'timer') return [TIMER_VALUES[holder.form]];
  if (holder.type === 'multiInstance' && field === 'source') {
    return holder.gives === 'collection' ? [['a', 'b']] : [2];
  }
  return ['retries', 'version'].includes(field) ? [1] : [];
}

function* expressionsIn(value, seen, field = '', holder = {}) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return;
  seen.add(value);
  if (typeof value.evaluate === 'function') {
    yield { expression: value, fitting: fittingValues(field, holder) };
    return;
  }
  for (const [name, inner] of value instanceof Map ? value : Object.entries(value)) {
    yield* expressionsIn(inner, seen, name, value);
  }
}

function comparedValues(rest) {
  const [, double, single, number, word] = COMPARISON.exec(rest) ?? EQUALS_CALL.exec(rest) ?? [];
  if (number) return [Number(number) - 1, Number(number), Number(number) + 1];
  if (word) return word === 'null' ? [null, 'text'] : [true, false];
  const text = double ?? single;
  if (text !== undefined) return [text, 'other'];
  if (/^\.\w+\(/.test(rest)) return [];
  return /^\s*([-+*/<>]|[lg][te]\b)/.test(rest) ? [1, 5] : undefined;
}

/** The engine itself gives the counts of a loop. */
const isVariable = (name) => /^(?!nrOf|numberOf|loopCounter)\w+$/.test(name);

/** The candidate values for each path that the process reads, such as `order.total`. */
export function candidatesOf(process) {
  const candidates = new Map();
  for (const { expression, fitting } of expressionsIn(process, new Set())) {
    const called = [...expression.text.matchAll(READ_BY_CALL)].map(([, name]) => name);
    const text = expression.text.replace(READ_BY_CALL, ' $1');
    for (const name of [...expression.names, ...called].filter(isVariable)) {
      const uses = new RegExp(`(?<![\\w.'"])${name}(?:\\.\\w+\\b(?!\\())*(?!\\w)`, 'g');
      const found = [...text.matchAll(uses)].map((use) => [
        use[0],
        text.slice(use.index + use[0].length),
      ]);
      const isInArithmetic = /[<>*]/.test(text) && !/['"]/.test(text);
      const otherwise = isInArithmetic && !/&&|\|\|| and | or /.test(text) ? [1, 5] : fitting;
      for (const [path, rest] of found.length > 0 ? found : [[name, '']]) {
        candidates.set(path, [
          ...(candidates.get(path) ?? []),
          ...(comparedValues(rest) ?? otherwise),
        ]);
      }
    }
  }
  return candidates;
}

const ANY_VALUE = ['text', 'text', 1, true, ['a'], '{}'];

/** `pick` chooses one item of a list. Longer paths come last, so that they make their contexts. */
export function guessVariables(candidates, pick, isFirstGuess) {
  const variables = {};
  for (const [path, values] of [...candidates].sort(([a], [b]) => a.length - b.length)) {
    const names = path.split('.');
    let context = variables;
    for (const name of names.slice(0, -1)) {
      const isContext = context[name]?.constructor === Object;
      context = context[name] = isContext ? context[name] : {};
    }
    context[names.at(-1)] =
      values.length > 0 ? pick(values) : isFirstGuess ? 'text' : pick(ANY_VALUE);
  }
  return variables;
}

/** Makes the items of each loop's collection like the values that were guessed for its element. */
export function fillCollections(processes, variables) {
  for (const { loop } of processes.flatMap(({ elements }) => [...elements.values()])) {
    const item = loop?.elementVariable && variables[loop.elementVariable];
    const [name] = loop?.source?.names ?? [];
    if (item && Array.isArray(variables[name])) variables[name] = [item, item];
  }
  return variables;
}
