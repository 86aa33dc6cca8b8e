import type { Dialect } from './dialect';

/** A user's file, as text. */
export interface Resource {
  name: string;
  text: string;
  /** Set once the file is deployed. It is then always compiled in this dialect. */
  dialect?: Dialect;
}

/** Something that is wrong in a file, and where. The message ends with the remedy. */
export interface Fault {
  resource: string;
  line?: number;
  elementId?: string;
  message: string;
}

/**
 * - `worker`: it runs once a worker serves the topic.
 * - `ignored`: something that affects behaviour in the file's own engine has no effect here.
 * - `differs`: the file's own engine has another rule for it than the chosen dialect.
 * - `advice`: probably a mistake in the model, in any engine.
 */
export const warningKinds = ['worker', 'ignored', 'differs', 'advice'] as const;
export type WarningKind = (typeof warningKinds)[number];

/** Something that the user should know about a file, and that does not prevent its deployment. */
export interface Warning extends Fault {
  kind: WarningKind;
  /** The topic that needs a worker, for the kind `worker`. */
  topic?: string;
}

/** The kinds of refusal. The gateway gives each its HTTP status. */
export type ProblemKind =
  | 'malformed'
  | 'unauthenticated'
  | 'forbidden'
  | 'notFound'
  | 'conflict'
  | 'gone'
  | 'tooLarge'
  | 'unprocessable'
  | 'overloaded'
  | 'unavailable'
  | 'internal';

/** `code` is stable, for programs. `message` tells people what was found and what to do. */
export interface Problem {
  kind: ProblemKind;
  code: string;
  message: string;
  faults?: Fault[];
}

export interface Refusal {
  ok: false;
  problem: Problem;
}

/** An expected failure is a value. Exceptions are for defects and broken connections. */
export type Result<T> = { ok: true; value: T } | Refusal;

export function ok<T>(value: T): Result<T> {
  return { ok: true, value };
}

export function refuse(
  kind: ProblemKind,
  code: string,
  message: string,
  faults?: Fault[],
): Refusal {
  return { ok: false, problem: { kind, code, message, ...(faults && { faults }) } };
}

/** Returns the problem's faults. A problem without any becomes one fault of the whole file. */
export function faultsOf({ faults, message }: Problem, resource: string): Fault[] {
  return faults?.length ? faults : [{ resource, message }];
}

/** A line for each fault, or else the message. */
export function linesOf({ faults, message }: Pick<Problem, 'faults' | 'message'>): string[] {
  return faults?.length ? faults.map(formatFault) : [message];
}

export function formatFault(fault: Fault): string {
  const line = fault.line === undefined ? '' : `:${fault.line}`;
  const element = fault.elementId === undefined ? '' : ` (${fault.elementId})`;
  return `${fault.resource}${line}${element}: ${fault.message}`;
}
