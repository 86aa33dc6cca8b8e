import type { ScriptCall, ScriptOutcome } from '@millrace/contracts';
import { encodeCall } from './codec';
import { Lane } from './lane';
import { FULL, QUICK } from './limits';
import { outcomeOf, type Reply } from './thread';

const MAX_WAITING_BYTES = 32 * 1024 * 1024;
const BYTES_PER_CALL = 2000;

export interface RunOptions {
  /** Asked when the script's turn has come. */
  isWanted?(): boolean;
  /** Called if the script needs more than the small allowance. */
  onSlow?(): void;
}

/**
 * Runs a server's scripts. Each is first tried with a small allowance. One that needs more has no
 * effects to undo, so it starts again on a second thread, where only other slow scripts wait for it.
 */
export class ScriptPool {
  private readonly quick = new Lane(QUICK);
  private readonly slow = new Lane(FULL);
  private readonly waitingBytes = { quick: 0, slow: 0 };

  /** Undefined if the script was not run, because there was no room or it is no longer wanted. */
  async run(
    orgId: string,
    call: ScriptCall,
    { isWanted = () => true, onSlow }: RunOptions = {},
  ): Promise<ScriptOutcome | undefined> {
    if (this.waitingBytes.quick > MAX_WAITING_BYTES) return undefined;
    const job = { input: encodeCall(call), isWanted };
    const runIn = async (lane: 'quick' | 'slow'): Promise<Reply | undefined> => {
      if (this.waitingBytes[lane] > MAX_WAITING_BYTES) return undefined;
      const bytes = job.input.length + BYTES_PER_CALL;
      this.waitingBytes[lane] += bytes;
      const reply = await this[lane].run(orgId, call.source, job);
      this.waitingBytes[lane] -= bytes;
      return reply;
    };

    let reply = await runIn('quick');
    // On a busy machine, the time can run out while the thread is not running at all.
    if (reply?.exceeded === 'time') reply = await runIn('quick');
    if (reply?.exceeded === 'time' || reply?.exceeded === 'steps') {
      onSlow?.();
      reply = await runIn('slow');
    }
    return reply && outcomeOf(reply);
  }

  stop(): void {
    this.quick.stop();
    this.slow.stop();
  }
}
