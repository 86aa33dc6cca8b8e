import type { Steps } from '@millrace/contracts';
import { attribute, type XmlElement } from '@millrace/xml';
import { ExpressionCompiler } from './expression-compiler';
import { BPMN } from './namespaces';

/** What the elements of one file share. */
export class Definitions {
  readonly isForCamunda7: boolean;
  readonly expressions = new ExpressionCompiler();
  private readonly byId = new Map<string, XmlElement>();

  private constructor(root: XmlElement) {
    const platform = root.attributes.find((each) => each.name === 'executionPlatform');
    this.isForCamunda7 = platform?.value.trim() === 'Camunda Platform';
  }

  static *of(root: XmlElement): Steps<Definitions> {
    const definitions = new Definitions(root);
    yield* definitions.index(root);
    return definitions;
  }

  find(reference: string | undefined): XmlElement | undefined {
    return reference === undefined ? undefined : this.byId.get(localId(reference));
  }

  private *index(element: XmlElement): Steps<void> {
    yield 0;
    const id = attribute(element, 'id')?.trim();
    if (id !== undefined && !this.byId.has(id)) this.byId.set(id, element);
    for (const child of element.children) {
      if (child.namespace === BPMN) yield* this.index(child);
    }
  }
}

/** A reference may have a prefix, as in `tns:order`; an id never has one. */
export function localId(reference: string): string {
  return reference.slice(reference.indexOf(':') + 1).trim();
}
