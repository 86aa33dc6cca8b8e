import type { Steps } from '@millrace/contracts';
import type { XmlElement } from '@millrace/xml';
import { mergedInto } from '../model/imports';
import type { Model } from '../model/model';
import { dmnChildren, trimmedAttribute } from '../model/xml';
import { listInWords } from '../report';
import type { GraphNode, NodeKind } from './node';

export type Graph = ReadonlyMap<Model, ReadonlyMap<string, GraphNode>>;

/** What each kind of reference may point at. */
const TARGETS = {
  requiredInput: ['input'],
  requiredDecision: ['decision'],
  requiredKnowledge: ['knowledgeModel', 'service'],
  inputData: ['input'],
  inputDecision: ['decision'],
  outputDecision: ['decision'],
} satisfies Record<string, NodeKind[]>;

/** The nodes that the references of one kind inside `holder` point at. */
export function follow(
  graph: Graph,
  from: GraphNode,
  holder: XmlElement,
  kind: keyof typeof TARGETS,
): GraphNode[] {
  return dmnChildren(holder, kind).flatMap((reference) => {
    const href = trimmedAttribute(reference, 'href') ?? '';
    const target = resolve(graph, from.model, href);
    if (target && TARGETS[kind].some((each) => each === target.kind)) return target;
    const message = target
      ? `<${kind}> cannot point at ${target.label}. Draw the requirement again.`
      : `${from.label} requires "${href}", which is not in this file or its imports. Add it, or remove the requirement.`;
    from.model.report.fault(reference, message);
    return [];
  });
}

export function requirementsOf(graph: Graph, node: GraphNode): GraphNode[] {
  const required = [
    ...dmnChildren(node.element, 'informationRequirement').flatMap((each) => [
      ...follow(graph, node, each, 'requiredInput'),
      ...follow(graph, node, each, 'requiredDecision'),
    ]),
    ...dmnChildren(node.element, 'knowledgeRequirement').flatMap((each) =>
      follow(graph, node, each, 'requiredKnowledge'),
    ),
  ];
  return [...new Set(required)];
}

function resolve(graph: Graph, model: Model, href: string): GraphNode | undefined {
  const hash = href.lastIndexOf('#');
  const namespace = href.slice(0, Math.max(hash, 0));
  const candidates = [model, ...model.imports.map((each) => each.model)];
  const owners = namespace
    ? candidates.filter((each) => each.namespace === namespace)
    : [model, ...mergedInto(model)];
  return owners.map((owner) => graph.get(owner)?.get(href.slice(hash + 1))).find(Boolean);
}

/** Reports decisions that require themselves. Knowledge models may: that is recursion. */
export function* checkCycles(nodes: readonly GraphNode[]): Steps<void> {
  const done = new Set<GraphNode>();
  for (const start of nodes) {
    // The path so far, each node with the requirements that are still to be visited.
    const path = [{ node: start, pending: requiredDecisions(start) }];
    const onPath = new Set([start]);
    for (let top = path.at(-1); top && !done.has(start); top = path.at(-1)) {
      yield 0;
      const next = top.pending.pop();
      if (!next) {
        done.add(top.node);
        onPath.delete(top.node);
        path.pop();
      } else if (onPath.has(next)) {
        const trail = [...onPath];
        reportCycle(next, trail.slice(trail.indexOf(next) + 1));
      } else if (!done.has(next)) {
        path.push({ node: next, pending: requiredDecisions(next) });
        onPath.add(next);
      }
    }
  }
}

function requiredDecisions(node: GraphNode): GraphNode[] {
  return node.requires.filter(({ kind }) => kind === 'decision');
}

function reportCycle(node: GraphNode, between: GraphNode[]): void {
  const names = listInWords(between.map(({ name }) => `"${name}"`));
  const way = names && `, through ${names}`;
  const { report } = node.model;
  report.fault(
    node.element,
    `${node.label} requires itself${way}. Remove one of the requirements.`,
  );
  node.fault ??= report.faults.at(-1);
}
