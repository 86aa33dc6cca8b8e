import type { Process } from '@millrace/bpmn';
import {
  type Beginning,
  type InstanceCommand,
  notFound,
  ok,
  type Outcome,
  type Result,
  type Target,
  targetHasInstance,
} from '@millrace/contracts';
import { decide, initialState, type InstanceState } from '@millrace/engine';
import type { Surroundings } from './surroundings';
import type { Definition } from './versions';

export interface Instance {
  definition: Definition<Process>;
  state: InstanceState;
}

export class Instances {
  /** In order of their start. */
  readonly byId = new Map<string, Instance>();
  private readonly heldTargets = new Set<string>();

  constructor(private readonly around: Surroundings) {}

  /** Gives the instance's id. */
  start(definition: Definition<Process>, beginning: Beginning, id?: string): Result<string> {
    const { target } = beginning;
    const hold = target && holdOf(definition, target);
    if (target && hold && this.heldTargets.has(hold)) {
      return targetHasInstance(definition.key, target);
    }
    const state = initialState(id ?? this.around.newId());
    const command = { ...beginning, type: 'start', definitionId: definition.id } as const;
    const outcome = decide(definition.model, state, command, this.around);
    if (!outcome.ok) return outcome;

    const instance = { definition, state };
    this.byId.set(state.id, instance);
    if (hold !== undefined) this.heldTargets.add(hold);
    this.commit(instance, outcome.value);
    return ok(state.id);
  }

  execute(id: string, command: InstanceCommand): Result<Outcome> {
    const instance = this.byId.get(id);
    if (!instance) return notFound('instance', id);
    const outcome = decide(instance.definition.model, instance.state, command, this.around);
    if (outcome.ok && outcome.value.events.length > 0) this.commit(instance, outcome.value);
    return outcome;
  }

  private commit({ definition, state }: Instance, outcome: Outcome): void {
    const hasEnded = state.endedAt !== null;
    if (hasEnded && state.target) this.heldTargets.delete(holdOf(definition, state.target));
    this.around.commit(state.id, outcome);
    if (hasEnded && !this.around.keepsEnded) this.byId.delete(state.id);
  }
}

function holdOf({ key }: Definition<Process>, { type, id }: Target): string {
  return JSON.stringify([key, type, id]);
}
