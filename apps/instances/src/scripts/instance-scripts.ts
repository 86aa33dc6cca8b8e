import { createHash, randomUUID } from 'node:crypto';
import type { Process } from '@millrace/bpmn';
import { waitAtMost } from '@millrace/capacity';
import {
  type InstanceCommand,
  type InstanceEnvelope,
  ok,
  refuse,
  type Result,
  type ScriptCall,
  type ScriptOutcome,
  SCRIPTS_ARE_OFF,
} from '@millrace/contracts';
import { type InstanceState, pendingScript } from '@millrace/engine';
import { NotReady } from '@millrace/event-store';
import { BackgroundRuns, ScriptPool } from '@millrace/sandbox';

type Continue = Extract<InstanceCommand, { type: 'continue' }>;

const SCRIPT_WAIT_MS = 100;
const STILL_RUNNING = refuse('overloaded', 'OVERLOADED', 'The script is still running.');

/** Runs the script that an instance waits for, and adds its outcome to the `continue` command. */
export class InstanceScripts {
  private readonly pool = new ScriptPool();
  /** By the id of the instance, which has one script running at a time. */
  private readonly runs = new BackgroundRuns<ScriptOutcome>();
  private readonly waitedFor = new WeakSet<InstanceEnvelope>();
  private readonly watched = new WeakSet<object>();

  constructor(
    private readonly areAllowed: boolean,
    private readonly submitAgain: (envelope: InstanceEnvelope) => void,
  ) {}

  /**
   * A slow script must hold up neither the outbox's batch nor other commands for its instance. So
   * its command is refused, stays in the outbox, and is submitted again when the script has ended.
   */
  complete(
    envelope: InstanceEnvelope,
    command: Continue,
    model: Process,
    state: InstanceState,
    now: number,
  ): Result<Continue> | NotReady {
    const pending = pendingScript(model, state, command, now);
    if (!pending) {
      if (!state.postponed) this.runs.forget(state.id);
      return ok(command);
    }
    const { waitId, call } = pending;
    if (!call || !this.areAllowed) {
      return ok({ ...command, script: { waitId, outcome: call && SCRIPTS_ARE_OFF } });
    }

    const run = this.runs.find(state.id, fingerprintOf(waitId, call), (isWanted) =>
      this.pool.run(envelope.caller.orgId, { ...call, seed: randomUUID() }, { isWanted }),
    );
    if (run.result) {
      this.runs.forget(state.id);
      return ok({ ...command, script: { waitId, outcome: run.result } });
    }
    if (this.watched.has(run)) return STILL_RUNNING;
    if (!this.waitedFor.has(envelope)) {
      this.waitedFor.add(envelope);
      return new NotReady(waitAtMost(run.finished, SCRIPT_WAIT_MS));
    }
    this.watched.add(run);
    void run.finished.then(() => run.result && this.submitAgain(envelope));
    return STILL_RUNNING;
  }

  stop(): void {
    this.pool.stop();
  }
}

/** If a variable that it reads is changed meanwhile, the script runs again. */
function fingerprintOf(waitId: string, { variables }: ScriptCall): string {
  return createHash('sha256').update(waitId).update(JSON.stringify(variables)).digest('base64');
}
