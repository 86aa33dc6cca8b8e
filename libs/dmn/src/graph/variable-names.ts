import { importPaths } from '../model/imports';
import type { GraphNode } from './node';

/**
 * Every variable of the caller that evaluating this node may read. A knowledge model or a service
 * that is called from within the graph sees only its arguments, so it adds no name.
 */
export function variableNamesOf(root: GraphNode): string[] {
  const names = new Set(root.parameters.map(({ name }) => name));
  const paths = importPaths(root.model);
  const provided = new Set(root.provided);
  const readers = new Set([root]);
  for (const node of readers) {
    if (node.kind === 'input') names.add(node.variable);
    if (node.kind === 'decision') for (const name of node.freeNames) names.add(name);
    // The inputs of an imported model may be given in an object that is named after the import.
    const [importName] = paths.get(node.model) ?? [];
    if (importName !== undefined) names.add(importName);
    for (const required of node.requires) {
      const seesVariables = required.kind === 'input' || required.kind === 'decision';
      if (seesVariables && !provided.has(required)) readers.add(required);
    }
  }
  return [...names];
}
