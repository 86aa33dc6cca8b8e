/** Counts the bytes of users' data that an instance holds. A snapshot is counted again on loading. */
import { type Json, sizeOf, type Variables } from '@millrace/contracts';
import type { PendingEvaluation } from '../evaluation-events';
import type { Completion, InstanceState, State, TokenState, Undo, WaitState } from './state';

/** Headers up to this size are covered by the fixed size of their token. */
const FREE_HEADER_BYTES = 2048;
/** Measured for an inner instance that waits for a job. */
const BYTES_PER_TOKEN_OR_WAIT = 350;
const BYTES_PER_POSTPONED_ITEM = 80;
const BYTES_PER_INSTANCE = 1500;

export function addBytes(state: State, token: TokenState, bytes: number): void {
  token.bytes += bytes;
  state.heldBytes += bytes;
}

export function sizeOfVariable(name: string, value: Json | undefined): number {
  return value === undefined ? 0 : name.length + sizeOf(value);
}

export function sizeOfVariables(variables: Variables | undefined): number {
  let size = 0;
  for (const name in variables) size += sizeOfVariable(name, variables[name]);
  return size;
}

/** The null that stands for a missing output is not counted. */
export function sizeOfOutput(output: Json | undefined): number {
  return sizeOf(output ?? undefined);
}

export function sizeOfUndo({ variables, completions }: Undo): number {
  return sizeOfVariables(variables) + sizeOfCompletions(completions);
}

export function sizeOfCompletions(completions: Completion[] = []): number {
  return sum(completions, ({ undo }) => sum(undo, sizeOfUndo));
}

export function sizeOfToken(token: TokenState): number {
  const { variables = [], given, payload, loop, completions, undo = [] } = token;
  return (
    sum(variables, ([name, value]) => sizeOfVariable(name, value)) +
    sizeOfVariables(given) +
    sizeOfVariables(payload) +
    sizeOf(token.run?.task) +
    sizeOf(token.run?.ending) +
    sizeOf(loop?.items) +
    sum(loop?.outputs ?? [], sizeOfOutput) +
    sizeOfCompletions(completions) +
    sum(undo, sizeOfUndo)
  );
}

export function sizeOfHeaders(headers: Variables | undefined): number {
  return Math.max(sizeOfVariables(headers) - FREE_HEADER_BYTES, 0);
}

export function sizeOfEvaluation({ result, place, answers }: PendingEvaluation): number {
  return sizeOfVariables(result) + sizeOf(place) + sizeOf(answers);
}

export function sizeOfWait(wait: WaitState): number {
  switch (wait.kind) {
    case 'incident':
      return sizeOfVariables(wait.result);
    case 'evaluation':
      return sizeOfEvaluation(wait);
    case 'call':
      return sizeOfVariables(wait.passed);
    case 'job':
    case 'task':
      return sizeOfHeaders(wait.headers);
    default:
      return 0;
  }
}

export function sum<Item>(items: Iterable<Item>, sizeOfItem: (item: Item) => number): number {
  let size = 0;
  for (const item of items) size += sizeOfItem(item);
  return size;
}

/** Estimates the memory that the whole state takes, for a host's cache. */
export function sizeOfState({ heldBytes, tokens, waits, postponed }: InstanceState): number {
  const items = postponed ? postponed.urgent.length + postponed.moves.length : 0;
  return (
    BYTES_PER_INSTANCE +
    heldBytes +
    (tokens.size + waits.size) * BYTES_PER_TOKEN_OR_WAIT +
    items * BYTES_PER_POSTPONED_ITEM
  );
}
