import { isContext, isList, type Scope, type Value } from '@millrace/feel';
import { dmnChild, dmnChildren, trimmedAttribute } from '../model/xml';
import type { Frame } from './frame';
import type { GraphNode } from './node';

/** The names under which a node's logic sees what the node requires. */
export type Bindings = ReadonlyMap<string, (frame: Frame) => Value>;

export function bindingsFor(node: GraphNode, required: readonly GraphNode[]): Bindings {
  const bindings = new Map<string, (frame: Frame) => Value>();
  const importedAs = (prefix: string): GraphNode[] =>
    required.filter((each) =>
      node.model.imports.some(({ name, model }) => name === prefix && model === each.model),
    );
  const plain = [...importedAs(''), ...required.filter(({ model }) => model === node.model)];

  // Camunda's names are bound first, so that the standard's names override them.
  for (const each of plain.filter(({ kind }) => kind === 'decision')) {
    const columns = node.model.origin === 'standard' ? [] : outputNamesOf(each);
    for (const name of columns.filter(Boolean)) {
      const isSingle = columns.length === 1;
      bindings.set(name, (frame) =>
        isSingle ? frame.valueOf(each) : pick(frame.valueOf(each), name),
      );
    }
    bindings.set(each.key, (frame) => frame.valueOf(each));
  }
  for (const each of plain) bindings.set(each.variable, (frame) => frame.valueOf(each));

  for (const { name: prefix } of node.model.imports) {
    const members = importedAs(prefix);
    if (prefix === '' || members.length === 0) continue;
    bindings.set(
      prefix,
      (frame) => new Map(members.map((each) => [each.variable, frame.valueOf(each)])),
    );
  }
  return bindings;
}

export function scopeOf(bindings: Bindings, frame: Frame, outer: Scope): Scope {
  if (bindings.size === 0) return outer;
  return {
    get(name) {
      const read = bindings.get(name);
      return read ? read(frame) : outer.get(name);
    },
  };
}

function outputNamesOf({ element }: GraphNode): string[] {
  const table = dmnChild(element, 'decisionTable');
  return table
    ? dmnChildren(table, 'output').map((output) => trimmedAttribute(output, 'name') ?? '')
    : [];
}

function pick(result: Value, column: string): Value {
  if (isList(result)) return result.map((row) => pick(row, column));
  return isContext(result) ? (result.get(column) ?? null) : null;
}
