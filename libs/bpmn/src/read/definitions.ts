import type { Steps } from '@millrace/contracts';
import { type ChosenDialect, type Rules, rulesOf } from '@millrace/dialects';
import type { Script } from '@millrace/scripts';
import { attribute, type XmlElement } from '@millrace/xml';
import type { Expression } from '../expressions/expression';
import { ExpressionCompiler } from './expression-compiler';
import { BPMN } from './namespaces';

/** What the elements of one file share. */
export class Definitions {
  readonly rules: Rules;
  /** Whether the file declares Camunda 7 as its platform, which the rules `byFile` go by. */
  readonly isForCamunda7: boolean;
  readonly expressions: ExpressionCompiler;
  /** The file's JavaScript, by key. */
  readonly scripts = new Map<string, Script>();
  /** The priority of the jobs of the process that is being read, unless they have their own. */
  defaultPriority?: Expression;
  private readonly byId = new Map<string, XmlElement>();

  private constructor(
    root: XmlElement,
    readonly chosen: ChosenDialect,
  ) {
    this.rules = rulesOf(chosen.dialect);
    this.expressions = new ExpressionCompiler(this.rules);
    const platform = root.attributes.find((each) => each.name === 'executionPlatform');
    this.isForCamunda7 = platform?.value.trim() === 'Camunda Platform';
  }

  static *of(root: XmlElement, chosen: ChosenDialect): Steps<Definitions> {
    const definitions = new Definitions(root, chosen);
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
