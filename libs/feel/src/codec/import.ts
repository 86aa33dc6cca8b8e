import { ok, refuse, type Json, type JsonObject, type Result } from '@millrace/contracts';
import { truncate } from '@millrace/text';
import { builtIns } from '../builtins';
import { Evaluation } from '../evaluation';
import { compileExpression } from '../expression';
import { callFunction } from '../values/function';
import { parseNumber } from '../values/number';
import { measure } from '../values/size';
import type { Value } from '../values/value';
import { LongNumber } from './parse';
import { isStorable, toJson } from './stored';
import { escapeObject, setEntry, soleDollarKey } from './tags';

const MAX_DEPTH = 100;
const TOO_DEEP = `is nested more than ${MAX_DEPTH} levels deep. Flatten it.`;
const NO_VARIABLES = new Map<string, Value>();

/** Compiling is charged to the step budget, because one document may hold many literals. */
const STEPS_PER_CHARACTER = 20;
const STEPS_PER_LITERAL = 200;

const CONSTRUCTOR_CALL = /^(date|time|date and time|duration)\("([^"\\]*)"\)$/;

class InvalidValue extends Error {}

/** Nearly every literal is a number or a temporal constructor, and needs no compiler. */
function readCommonLiteral(text: string, evaluation: Evaluation): Value {
  const [, name = '', argument = ''] = CONSTRUCTOR_CALL.exec(text) ?? [];
  const callee = builtIns.get(name);
  return callee ? callFunction(callee, [argument], evaluation) : parseNumber(text);
}

function runLiteral(text: string, evaluation: Evaluation): Value {
  evaluation.spend(STEPS_PER_LITERAL + text.length * STEPS_PER_CHARACTER);
  const compiled = compileExpression(text);
  if (!compiled.ok) throw new InvalidValue(`is not valid FEEL. ${compiled.problem.message}`);
  const [name] = compiled.value.names;
  if (name !== undefined) {
    throw new InvalidValue(`reads "${name}", but a literal has no variables. Write the value.`);
  }
  return compiled.value.run(NO_VARIABLES, evaluation);
}

class Importer {
  readonly path: (string | number)[] = [];
  /** All the literals of one document share a budget. None may read the clock. */
  private readonly evaluation = new Evaluation({ now: NaN });

  read(plain: unknown): Json {
    if (plain === null || plain === undefined) return null;
    if (typeof plain === 'string' || typeof plain === 'boolean') return plain;
    if (typeof plain === 'number' && Number.isFinite(plain)) return plain + 0;
    if (typeof plain === 'bigint' || plain instanceof LongNumber) return readNumber(String(plain));
    if (typeof plain !== 'object') throw new InvalidValue('is not JSON. Send a JSON value.');
    if (plain instanceof Date) return plain.toJSON();
    if (soleDollarKey(plain) === '$feel' && '$feel' in plain) return this.readLiteral(plain.$feel);
    if (this.path.length >= MAX_DEPTH) throw new InvalidValue(TOO_DEEP);
    if (Array.isArray(plain)) return Array.from(plain, (item, index) => this.readAt(index, item));
    const object: JsonObject = {};
    for (const [name, entry] of Object.entries(plain)) {
      if (entry !== undefined) setEntry(object, name, this.readAt(name, entry));
    }
    return escapeObject(object);
  }

  private readAt(step: string | number, plain: unknown): Json {
    this.path.push(step);
    const json = this.read(plain);
    this.path.pop();
    return json;
  }

  private readLiteral(text: unknown): Json {
    if (typeof text !== 'string') {
      throw new InvalidValue('has a "$feel" that is not a string. Write FEEL text there.');
    }
    const value = this.evaluate(text);
    if (!isStorable(value)) {
      throw new InvalidValue('is a range or a function, which cannot be stored. Send its parts.');
    }
    if (this.path.length + measure(value).depth > MAX_DEPTH) throw new InvalidValue(TOO_DEEP);
    return toJson(value);
  }

  private evaluate(text: string): Value {
    const { evaluation } = this;
    const result = evaluation.attempt(() => {
      const value = readCommonLiteral(text, evaluation) ?? runLiteral(text, evaluation);
      evaluation.spend(measure(value).weight);
      return value;
    });
    if (!result.ok) throw new InvalidValue(`is too costly. ${result.problem.message}`);
    if (evaluation.failures > 0) {
      throw new InvalidValue(`has an error: ${evaluation.reasons[0]}. Correct the literal.`);
    }
    return result.value;
  }
}

function readNumber(numeral: string): Json {
  const number = parseNumber(numeral);
  if (number !== null) return toJson(number);
  throw new InvalidValue('is a number too long, large or small to keep. Send it as a string.');
}

function describePath(path: readonly (string | number)[]): string {
  if (path.length === 0) return 'The value';
  const steps = path
    .slice(0, 8)
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
  return `The value at "${truncate(steps.join('').replace(/^\./, ''), 200)}"`;
}

/** Converts a user's data to the stored form. The result shares no objects with the input. */
export function importJson(plain: unknown): Result<Json> {
  const importer = new Importer();
  try {
    return ok(importer.read(plain));
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    return refuse('malformed', 'INVALID_VALUE', `${describePath(importer.path)} ${error.message}`);
  }
}
