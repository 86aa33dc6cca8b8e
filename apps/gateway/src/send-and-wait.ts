import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, only, readInstances, sendCommands } from '@millrace/bus';
import type { CommandEnvelope, CommandReply, ReadRequest, Result } from '@millrace/contracts';

const MAX_WAIT_MS = 20_000;
const FIRST_PAUSE_MS = 10;
const MAX_PAUSE_MS = 200;

/**
 * Sends the orders, and waits for the work that they have begun in slices. So the next request finds
 * all the jobs of a large fan-out, as it does those of a small one. The orders are committed before
 * the wait, and their answers stand if it fails or its time runs out.
 */
export async function sendCommandsAndWait(
  bus: Bus,
  orders: CommandEnvelope[],
): Promise<Result<CommandReply>[]> {
  const answers = await sendCommands(bus, orders);
  const busy = new Map<CommandReply, ReadRequest>();
  for (const [index, { caller, streamId }] of orders.entries()) {
    const answer = answers[index];
    if (!answer?.ok || !answer.value.isBusy) continue;
    // A repeated start has the id of the first.
    busy.set(answer.value, {
      orgId: caller.orgId,
      streamId: answer.value.instance?.id ?? streamId,
    });
  }
  if (busy.size === 0) return answers;

  await waitUntilIdle(bus, [...busy.values()]);
  // The answer to a bulk request could grow beyond all bounds, so it stays as it was.
  for (const [answer, reading] of orders.length === 1 ? busy : []) {
    const current = answer.instance && only(await readInstances(bus, [reading]));
    if (current?.ok) answer.instance = current.value.instance;
  }
  return answers;
}

async function waitUntilIdle(bus: Bus, instances: ReadRequest[]): Promise<void> {
  const deadline = Date.now() + MAX_WAIT_MS;
  let busy = instances.map((reading) => ({ ...reading, busyOnly: true }));
  for (let pause = FIRST_PAUSE_MS; busy.length > 0; pause = Math.min(pause * 2, MAX_PAUSE_MS)) {
    // A server that is stopping answers at once.
    if (Date.now() > deadline || !bus.waitsForServices) return;
    await sleep(pause);
    const states = await readInstances(bus, busy);
    busy = busy.filter((_, index) => states[index]?.ok && states[index].value.isBusy);
  }
}
