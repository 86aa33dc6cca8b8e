import type { Fault } from '@millrace/contracts';
import { attribute, type XmlElement } from '@millrace/xml';

/** Gathers what is wrong in one file, so that its author learns everything at once. */
export class Report {
  readonly faults: Fault[] = [];
  readonly warnings: Fault[] = [];

  constructor(private readonly resource: string) {}

  /** `ownerId` stands in when the element has no id of its own. */
  fault(element: XmlElement, message: string, ownerId?: string): void {
    this.faults.push(this.locate(element, message, ownerId));
  }

  warn(element: XmlElement, message: string, ownerId?: string): void {
    this.warnings.push(this.locate(element, message, ownerId));
  }

  locate(element: XmlElement, message: string, ownerId?: string): Fault {
    const elementId = attribute(element, 'id') ?? ownerId;
    return {
      resource: this.resource,
      line: element.line,
      ...(elementId && { elementId }),
      message,
    };
  }
}

const MOST_LISTED = 10;

/** "a, b and c", cut short when there are many. */
export function listInWords(items: readonly string[]): string {
  const rest = items.length - MOST_LISTED;
  const shown = rest > 0 ? [...items.slice(0, MOST_LISTED), `${rest} more`] : items;
  if (shown.length < 2) return shown.join('');
  return `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}
