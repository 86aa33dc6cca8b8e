import { type Bus, readInstances } from '@millrace/bus';
import { type api, ok, type Result } from '@millrace/contracts';
import { cursorAfter, type Listed } from '@millrace/store';

/** Turns a page of instances' rows into a page of instances, which their replicas describe. */
export async function toInstancePage(
  bus: Bus,
  orgId: string,
  page: api.List<Listed>,
): Promise<Result<api.List<api.Instance>>> {
  const rows = page.items;
  const replies = await readInstances(
    bus,
    rows.map(({ id }, index) => ({ orgId, streamId: id, isOptional: index > 0 })),
  );
  const items: api.Instance[] = [];
  for (const [index, reply] of replies.entries()) {
    if (reply.ok && reply.value.instance) items.push(reply.value.instance);
    // The instance was erased meanwhile. Any other row without a stream is for the audit to report.
    if (reply.ok || ['notFound', 'gone'].includes(reply.problem.kind)) continue;
    // If the instances are too large for one answer, the page ends early.
    const last = ['tooLarge', 'overloaded'].includes(reply.problem.kind) && rows[index - 1];
    return last ? ok({ ...page, items, next_cursor: cursorAfter(last) }) : reply;
  }
  return ok({ ...page, items });
}
