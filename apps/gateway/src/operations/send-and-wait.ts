import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, only, readInstances, sendCommands } from '@millrace/bus';
import type { CommandEnvelope, CommandReply, ReadRequest, Result } from '@millrace/contracts';

const MAX_WAIT_MS = 20_000;
const FIRST_PAUSE_MS = 10;
const MAX_PAUSE_MS = 200;

/**
 * Sends the commands, and waits for any work that they continue in slices. The next request then finds
 * all the jobs of a large fan-out, as it does for a small one. The commands are committed before the
 * wait, so their replies are returned even if the wait fails or times out.
 */
export async function sendCommandsAndWait(
  bus: Bus,
  envelopes: CommandEnvelope[],
): Promise<Result<CommandReply>[]> {
  const replies = await sendCommands(bus, envelopes);
  const busy = new Map<CommandReply, ReadRequest>();
  for (const [index, { caller, streamId }] of envelopes.entries()) {
    const reply = replies[index];
    if (!reply?.ok || !reply.value.isBusy) continue;
    // A repeated start returns the id of the first start.
    busy.set(reply.value, {
      orgId: caller.orgId,
      streamId: reply.value.instance?.id ?? streamId,
    });
  }
  if (busy.size === 0) return replies;

  await waitUntilIdle(bus, [...busy.values()]);
  // The instances of a bulk request are not read again, because the response would have no size limit.
  for (const [reply, request] of envelopes.length === 1 ? busy : []) {
    const current = reply.instance && only(await readInstances(bus, [request]));
    if (current?.ok) reply.instance = current.value.instance;
  }
  return replies;
}

async function waitUntilIdle(bus: Bus, instances: ReadRequest[]): Promise<void> {
  const deadline = Date.now() + MAX_WAIT_MS;
  let busy = instances.map((request) => ({ ...request, busyOnly: true }));
  for (let pause = FIRST_PAUSE_MS; busy.length > 0; pause = Math.min(pause * 2, MAX_PAUSE_MS)) {
    // A server that is stopping responds at once.
    if (Date.now() > deadline || !bus.waitsForServices) return;
    await sleep(pause);
    const states = await readInstances(bus, busy);
    busy = busy.filter((_, index) => states[index]?.ok && states[index].value.isBusy);
  }
}
