import type { Expression, ExpressionScope } from '@millrace/bpmn';
import { ok } from '@millrace/contracts';
import type { Drawn, FieldValue } from '../random/random-streams';
import type { Field } from '../settings/settings';
import type { Split } from './splits';

/** Supplies the choices and values that a rewritten model needs during a run. */
export interface DecisionSource {
  /** The ids of the flows that a token takes. */
  choose(split: Split, scope: ExpressionScope): readonly string[];
  draw(field: Drawn<Field>): FieldValue;
}

/** Models are compiled once. These hooks connect their expressions to the current run. */
export class ExpressionHooks {
  private source?: DecisionSource;

  during<T>(source: DecisionSource, run: () => T): T {
    this.source = source;
    try {
      return run();
    } finally {
      this.source = undefined;
    }
  }

  /** The engine evaluates the flows in this order, so the first evaluation decides for all. */
  conditions(split: Split, flowIds: readonly string[]): Map<string, Expression> {
    let taken: readonly string[] = [];
    const conditionOf = (id: string, index: number): Expression => ({
      text: id,
      names: [],
      evaluate: (scope) => {
        if (index === 0) taken = this.current.choose(split, scope);
        return ok(taken.includes(id));
      },
    });
    return new Map(flowIds.map((id, index) => [id, conditionOf(id, index)]));
  }

  valueOf(field: Drawn<Field>): Expression {
    return { text: field.name, names: [], evaluate: () => ok(this.current.draw(field)) };
  }

  private get current(): DecisionSource {
    if (!this.source) throw new Error('A simulated model was evaluated outside a run.');
    return this.source;
  }
}
