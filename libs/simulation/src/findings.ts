import {
  type Fault,
  formatFault,
  ok,
  refuse,
  type Refusal,
  type Result,
} from '@millrace/contracts';

/** A position in an input file. */
export type Place = Omit<Fault, 'message'>;

/** Collects faults and warnings. Reading continues after a fault, so all are reported together. */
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

  /** Returns the result's value, or records its faults and returns undefined. */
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

/** A fault in the input files that appears only during a run. Throwing it ends the run. */
export class RunFault extends Error {
  readonly fault: Fault;

  constructor(place: Place, message: string) {
    super(message);
    this.fault = { ...place, message };
  }
}

/** Lists the first few valid names, for an error message. */
export function listOf(names: Iterable<string>): string {
  const all = [...names];
  const shown = all.slice(0, 12).join(', ');
  return all.length > 12 ? `${shown}, …` : shown || '(there is none)';
}
