import type { Fault, Steps } from '@millrace/contracts';
import type { FeelType } from '@millrace/feel';
import type { XmlElement } from '@millrace/xml';
import type { TypedName } from '../logic/functions';
import type { Owner } from '../logic/compile-env';
import type { Model } from '../model/model';
import { typeOf } from '../model/type-refs';
import { dmnChild, trimmedAttribute } from '../model/xml';
import type { Behaviour } from './frame';

export type NodeKind = 'input' | 'decision' | 'knowledgeModel' | 'service';

/** An element of the requirements graph. It is filled in while its model is compiled. */
export interface GraphNode extends Owner {
  readonly kind: NodeKind;
  readonly model: Model;
  readonly element: XmlElement;
  readonly name: string;
  /** The name by which expressions read its value. */
  readonly variable: string;
  readonly type: FeelType;
  /** What its logic reads or calls; for a service, its output decisions. */
  requires: readonly GraphNode[];
  /** The parameters of a knowledge model or a service. */
  parameters: readonly TypedName[];
  /** A decision service's input nodes. Their values are arguments, so their logic is not run. */
  provided: readonly GraphNode[];
  behaviour?: Behaviour;
  /** Why it cannot be evaluated. */
  fault?: Fault;
}

const BYTES_PER_NODE = 1500;

const KINDS = new Map<string, { kind: NodeKind; noun: string }>([
  ['inputData', { kind: 'input', noun: 'Input' }],
  ['decision', { kind: 'decision', noun: 'Decision' }],
  ['businessKnowledgeModel', { kind: 'knowledgeModel', noun: 'Knowledge model' }],
  ['decisionService', { kind: 'service', noun: 'Decision service' }],
]);

/** The nodes of a model by their keys, in the order of the file. */
export function* declareNodes(model: Model): Steps<Map<string, GraphNode>> {
  const { root, report } = model;
  const nodes = new Map<string, GraphNode>();
  for (const element of root.children) {
    const known = element.namespace === root.namespace && KINDS.get(element.name);
    if (!known) continue;
    yield BYTES_PER_NODE;
    const key = trimmedAttribute(element, 'id') ?? trimmedAttribute(element, 'name');
    if (key === undefined) {
      report.fault(element, `This <${element.name}> has neither an id nor a name. Give it both.`);
    } else if (nodes.has(key)) {
      report.fault(element, `Two elements have the id "${key}". Give each its own.`);
    } else {
      const name = trimmedAttribute(element, 'name') ?? key;
      const variable = dmnChild(element, 'variable');
      nodes.set(key, {
        kind: known.kind,
        model,
        element,
        key,
        name,
        label: `${known.noun} "${name}"`,
        variable: trimmedAttribute(variable, 'name') ?? name,
        type: typeOf(model, variable),
        requires: [],
        parameters: [],
        provided: [],
        tables: [],
        freeNames: new Set(),
      });
    }
  }
  return nodes;
}
