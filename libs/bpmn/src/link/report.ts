import type { Fault } from '@millrace/contracts';
import type { Described } from '../model/description';

interface Place {
  readonly line: number;
  readonly id?: string;
}

/** Everything that is wrong with one file. */
export class Report {
  readonly faults: Fault[] = [];
  readonly warnings: Fault[] = [];

  constructor(private readonly resource: string) {}

  fault(place: Place, message: string): void {
    this.faults.push(this.at(place, message));
  }

  warn(place: Place, message: string): void {
    this.warnings.push(this.at(place, message));
  }

  takeFindings({ id, findings }: Described): void {
    for (const { severity, line, message } of findings) {
      if (severity === 'fault') this.fault({ id, line }, message);
      else this.warn({ id, line }, message);
    }
  }

  private at({ line, id }: Place, message: string): Fault {
    return { resource: this.resource, line, ...(id && { elementId: id }), message };
  }
}
