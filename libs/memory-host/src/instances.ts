import type { Process } from '@millrace/bpmn';
import {
  type InstanceCommand,
  notFound,
  ok,
  type Outcome,
  type Result,
  type StartParameters,
} from '@millrace/contracts';
import { type TargetClaim, targetClaimOf, toStartCommand } from '@millrace/correlation';
import { decide, initialState, type InstanceState, pendingScript } from '@millrace/engine';
import type { HostContext } from './host-context';
import type { Definition } from './versions';

export interface Instance {
  definition: Definition<Process>;
  state: InstanceState;
}

export class Instances {
  /** Oldest first. */
  readonly byId = new Map<string, Instance>();
  private readonly heldTargets = new Set<string>();

  constructor(private readonly host: HostContext) {}

  /** Gives the instance's id. */
  start(definition: Definition<Process>, parameters: StartParameters, id?: string): Result<string> {
    const claim = targetClaimOf(definition.key, parameters.target);
    const isHeld = claim && this.heldTargets.has(keyOf(claim));
    const command = toStartCommand(definition.id, parameters, isHeld ? claim : undefined);
    if (!command.ok) return command;
    const state = initialState(id ?? this.host.newId());
    const outcome = decide(definition.model, state, command.value, this.host);
    if (!outcome.ok) return outcome;

    const instance = { definition, state };
    this.byId.set(state.id, instance);
    if (claim) this.heldTargets.add(keyOf(claim));
    this.commit(instance, outcome.value);
    return ok(state.id);
  }

  execute(id: string, command: InstanceCommand): Result<Outcome> {
    const instance = this.byId.get(id);
    if (!instance) return notFound('instance', id);
    const outcome = decide(
      instance.definition.model,
      instance.state,
      this.withScript(instance, command),
      this.host,
    );
    if (outcome.ok && outcome.value.events.length > 0) this.commit(instance, outcome.value);
    return outcome;
  }

  /** Runs the script that the instance waits for, if the command needs its outcome. */
  private withScript({ definition, state }: Instance, command: InstanceCommand): InstanceCommand {
    if (command.type !== 'continue') return command;
    const pending = pendingScript(definition.model, state, command, this.host.now);
    if (!pending) return command;
    const outcome = pending.call && this.host.runScript(pending.call);
    return { ...command, script: { waitId: pending.waitId, outcome } };
  }

  private commit({ definition, state }: Instance, outcome: Outcome): void {
    const hasEnded = state.endedAt !== null;
    const released = hasEnded && targetClaimOf(definition.key, state.target);
    if (released) this.heldTargets.delete(keyOf(released));
    this.host.commit(state.id, outcome);
    if (hasEnded && !this.host.keepsEnded) this.byId.delete(state.id);
  }
}

function keyOf({ processKey, target }: TargetClaim): string {
  return JSON.stringify([processKey, target.type, target.id]);
}
