import type { Element, Process } from '@millrace/bpmn';
import { renaming } from '../state/migrate';
import type { Token } from '../state/state';

/** The two process versions of a migration, and how their elements correspond. */
export class Versions {
  readonly rename: (id: string) => string;

  constructor(
    readonly from: Process,
    readonly to: Process,
    readonly mapping: Record<string, string>,
  ) {
    this.rename = renaming(mapping);
  }

  /** Undefined for the token of the process. Call these two before the token is renamed. */
  before({ role, elementId }: Token): Element | undefined {
    return role === 'process' ? undefined : this.from.elements.get(elementId);
  }

  after({ role, elementId }: Token): Element | undefined {
    return role === 'process' ? undefined : this.successorOf(elementId);
  }

  successorOf(elementId: string): Element | undefined {
    return this.to.elements.get(this.rename(elementId));
  }

  /** Whether the new version has this element in the scope of this token. */
  staysIn(scope: Token, elementId: string): boolean {
    return this.successorOf(elementId)?.parent === this.after(scope);
  }
}
