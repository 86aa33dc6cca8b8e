import type { Expression, ExpressionScope } from '@millrace/bpmn';
import { ok } from '@millrace/contracts';
import type { Drawn, FieldValue } from '../random/dice';
import type { Field } from '../settings/settings';
import type { Split } from './splits';

/** What a rewritten model asks of the run. */
export interface Oracle {
  /** The ids of the flows that a token takes. */
  choose(split: Split, scope: ExpressionScope): readonly string[];
  draw(field: Drawn<Field>): FieldValue;
}

/** Connects the expressions of models that are compiled once to whichever run is under way. */
export class Switchboard {
  private oracle?: Oracle;

  during<T>(oracle: Oracle, run: () => T): T {
    this.oracle = oracle;
    try {
      return run();
    } finally {
      this.oracle = undefined;
    }
  }

  /** The engine asks flow by flow, in this order, so the first question settles the others. */
  conditions(split: Split, flowIds: readonly string[]): Map<string, Expression> {
    let taken: readonly string[] = [];
    const conditionOf = (id: string, index: number): Expression => ({
      text: id,
      names: [],
      evaluate: (scope) => {
        if (index === 0) taken = this.connected.choose(split, scope);
        return ok(taken.includes(id));
      },
    });
    return new Map(flowIds.map((id, index) => [id, conditionOf(id, index)]));
  }

  valueOf(field: Drawn<Field>): Expression {
    return { text: field.name, names: [], evaluate: () => ok(this.connected.draw(field)) };
  }

  private get connected(): Oracle {
    if (!this.oracle) throw new Error('A simulated model was evaluated outside a run.');
    return this.oracle;
  }
}
