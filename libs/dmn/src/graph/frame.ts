import { formatFault } from '@millrace/contracts';
import { isContext, type Evaluation, type Scope, type Value } from '@millrace/feel';
import type { Model } from '../model/model';
import { DecisionFailure, nest } from '../run';
import type { GraphNode } from './node';

export interface Behaviour {
  /** What the nodes that require this one see: a value or a function. */
  value(frame: Frame): Value;
  /** For a function: its result when it is evaluated directly, with the variables as arguments. */
  call?(frame: Frame): Value;
}

/** The values of the graph for one set of inputs. Each call of a decision service has its own. */
export class Frame {
  private readonly values = new Map<GraphNode, Value>();

  constructor(
    readonly variables: Scope,
    readonly evaluation: Evaluation,
    private readonly importPaths?: ReadonlyMap<Model, readonly string[]>,
  ) {}

  /**
   * Two files may have inputs of the same name. An object named after the import separates them.
   */
  variablesFor(model: Model): Scope {
    let own = this.variables;
    for (const name of this.importPaths?.get(model) ?? []) {
      const inner = own.get(name);
      if (!isContext(inner)) return this.variables;
      own = inner;
    }
    return own === this.variables ? own : nest(this.variables, own);
  }

  /** Gives a node its value from outside, so that its own logic is not run. */
  provide(node: GraphNode, value: Value): void {
    this.values.set(node, value);
  }

  valueOf(node: GraphNode): Value {
    let value = this.values.get(node);
    if (value === undefined) {
      this.evaluation.spend(1);
      value = behaviourOf(node).value(this);
      this.values.set(node, value);
    }
    return value;
  }

  /** The result for a user who evaluates this node directly. */
  resultOf(node: GraphNode): Value {
    const behaviour = behaviourOf(node);
    return behaviour.call ? behaviour.call(this) : behaviour.value(this);
  }
}

function behaviourOf({ behaviour, fault, label }: GraphNode): Behaviour {
  if (behaviour && !fault) return behaviour;
  const reason = fault ? ` ${formatFault(fault)}` : '';
  throw new DecisionFailure('INVALID_MODEL', `${label} cannot be evaluated.${reason}`);
}
