import type { Fault, Warning, WarningKind } from '@millrace/contracts';
import { type ChosenDialect, describeDifference, type RuleName } from '@millrace/dialects';
import { attribute, type XmlElement } from '@millrace/xml';

/** Collects the faults and warnings of one file, so that all are reported together. */
export class Report {
  readonly faults: Fault[] = [];
  readonly warnings: Warning[] = [];
  private nearestIds?: Map<XmlElement, string | undefined>;

  constructor(
    private readonly resource: string,
    private readonly root: XmlElement,
    readonly chosen: ChosenDialect,
  ) {}

  fault(element: XmlElement, message: string): void {
    this.faults.push(this.locate(element, message));
  }

  warn(element: XmlElement, message: string, kind: WarningKind = 'advice'): void {
    this.warnings.push({ kind, ...this.locate(element, message) });
  }

  /** Says that the rule affects this element. Warns only if the file was made for another value. */
  differs(element: XmlElement, rule: RuleName): void {
    const message = describeDifference(rule, this.chosen);
    if (message) this.warn(element, message, 'differs');
  }

  locate(element: XmlElement, message: string): Fault {
    this.nearestIds ??= nearestIds(this.root);
    const elementId = this.nearestIds.get(element);
    return {
      resource: this.resource,
      line: element.line,
      ...(elementId && { elementId }),
      message,
    };
  }
}

/** For each element its own id, or else that of the closest element around it. */
function nearestIds(root: XmlElement): Map<XmlElement, string | undefined> {
  const ids = new Map<XmlElement, string | undefined>([[root, undefined]]);
  for (const [element, id] of ids) {
    for (const inner of element.children) ids.set(inner, attribute(inner, 'id')?.trim() ?? id);
  }
  return ids;
}

const MAX_LISTED = 10;

/** "a, b and c", cut short when there are many. */
export function listInWords(items: readonly string[]): string {
  const rest = items.length - MAX_LISTED;
  const shown = rest > 0 ? [...items.slice(0, MAX_LISTED), `${rest} more`] : items;
  if (shown.length < 2) return shown.join('');
  return `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}
