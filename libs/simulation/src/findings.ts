import {
  type Fault,
  formatFault,
  ok,
  refuse,
  type Refusal,
  type Result,
} from '@millrace/contracts';

/** Where something is written. */
export type Place = Omit<Fault, 'message'>;

/** What is wrong in the files. Reading goes on after a fault, so that all are told at once. */
export class Findings {
  readonly faults: Fault[] = [];
  readonly warnings: Fault[] = [];

  fault(place: Place, message: string): undefined {
    this.faults.push({ ...place, message });
  }

  warn(place: Place, message: string): undefined {
    this.warnings.push({ ...place, message });
  }

  add(other: Findings): void {
    for (const fault of other.faults) this.faults.push(fault);
    for (const warning of other.warnings) this.warnings.push(warning);
  }

  /** The value of a result, or else its faults. */
  take<T>(place: Place, result: Result<T>): T | undefined {
    if (result.ok) return result.value;
    const { faults = [{ ...place, message: result.problem.message }] } = result.problem;
    for (const fault of faults) this.faults.push(fault);
    return undefined;
  }

  conclude<T>(value: T): Result<T> {
    return this.faults.length === 0 ? ok(value) : refusalOf(this.faults);
  }
}

export function refusalOf(faults: Fault[]): Refusal {
  return refuse('unprocessable', 'INVALID_SIMULATION', faults.map(formatFault).join('\n'), faults);
}

/** A fault in the files that shows only during a run. It ends the run from however deep. */
export class RunFault extends Error {
  readonly fault: Fault;

  constructor(place: Place, message: string) {
    super(message);
    this.fault = { ...place, message };
  }
}

/** For a remedy: a few of the names that would have been right. */
export function listOf(names: Iterable<string>): string {
  const all = [...names];
  const shown = all.slice(0, 12).join(', ');
  return all.length > 12 ? `${shown}, …` : shown || '(there is none)';
}
