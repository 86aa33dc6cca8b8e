import { setTimeout as sleep } from 'node:timers/promises';
import { refuse, streamOf, type WorkCommand } from '@millrace/contracts';
import type { Context } from './operation';
import { Refused, unwrap } from './refusals';
import type { Services } from './services';

const FIRST_PAUSE_MS = 20;
const MAX_PAUSE_MS = 500;

/** Claims or completes a task. With `waitMs`, it reports what the task's listeners decide. */
export async function changeTask(
  { caller, request }: Context,
  services: Services,
  command: Extract<WorkCommand, { type: 'claimTask' | 'completeTask' }>,
  waitMs: number | undefined,
): Promise<void> {
  const streamId = streamOf(command.id);
  const { listenerToken } = await services.sendForReply({ caller, streamId, command });
  if (!waitMs || listenerToken === undefined) return;

  const deadline = Date.now() + waitMs;
  const question = { orgId: caller.orgId, streamId, waitId: command.id, listenerToken };
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, MAX_PAUSE_MS)) {
    const { verdict } = unwrap(await services.read(question));
    if (verdict?.status === 'denied') throw denied(verdict.reason);
    if (verdict?.status !== 'running') return;
    const left = deadline - Date.now();
    if (left <= 0 || request.signal?.aborted || !services.mayWait) throw stillRunning();
    await sleep(Math.min(pause, left));
  }
}

function denied(reason: string | undefined): Refused {
  const message = `A listener of the task has denied this change${reason ? `: ${reason}` : '.'}`;
  return new Refused(refuse('conflict', 'TASK_CHANGE_DENIED', message));
}

function stillRunning(): Refused {
  const message =
    'The listeners of the task have not finished. The change takes effect when they accept it, so do not send it again.';
  return new Refused(refuse('conflict', 'LISTENERS_RUNNING', message));
}
