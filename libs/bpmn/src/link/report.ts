import type { Fault, Warning, WarningKind } from '@millrace/contracts';
import { type ChosenDialect, describeDifference, type RuleName } from '@millrace/dialects';
import type { Described } from '../model/description';

interface Place {
  readonly line: number;
  readonly id?: string;
}

/** Everything that is wrong with one file. */
export class Report {
  readonly faults: Fault[] = [];
  readonly warnings: Warning[] = [];

  constructor(
    private readonly resource: string,
    readonly chosen: ChosenDialect,
  ) {}

  fault(place: Place, message: string): void {
    this.faults.push(this.at(place, message));
  }

  warn(place: Place, message: string, kind: WarningKind = 'advice', topic?: string): void {
    this.warnings.push({ kind, ...(topic !== undefined && { topic }), ...this.at(place, message) });
  }

  /** Says that the rule affects this place. Warns only if the file was made for another value. */
  differs(place: Place, rule: RuleName): void {
    const message = describeDifference(rule, this.chosen);
    if (message) this.warn(place, message, 'differs');
  }

  takeFindings({ id, findings }: Described): void {
    for (const { severity, line, message, kind, topic } of findings) {
      if (severity === 'fault') this.fault({ id, line }, message);
      else this.warn({ id, line }, message, kind, topic);
    }
  }

  private at({ line, id }: Place, message: string): Fault {
    return { resource: this.resource, line, ...(id && { elementId: id }), message };
  }
}
