import { memoryLimits } from '@millrace/capacity';
import type { Effect } from '@millrace/contracts';
import {
  KEEP_SHARED_VALUE,
  outbox,
  type OutboxRow,
  type SharedValueRow,
  sharedValues,
  type Sql,
  Statement,
  type SubscriptionRow,
} from '@millrace/store';
import type { SalvagePlan } from './plan';

export const SALVAGE_ACTOR = 'salvage';

/** Reduces decision requests to the variables that they read, as the instances service does. */
export interface EffectPreparer {
  prepare(
    orgId: string,
    streamId: string,
    effects: Effect[],
  ): Promise<{ effects: Effect[]; values: SharedValueRow[] }>;
}

export interface Resending {
  contents: object[];
  values: SharedValueRow[];
}

export async function prepareResending(
  plan: SalvagePlan,
  orgId: string,
  preparer: EffectPreparer,
): Promise<Resending> {
  const sends = plan.pending.dispatches.map((dispatch): Effect => ({ type: 'send', dispatch }));
  const { effects, values } = await preparer.prepare(orgId, plan.id, sends);
  const dispatches = effects.flatMap((effect) => (effect.type === 'send' ? effect.dispatch : []));
  return { contents: [...dispatches, ...lookUpsInBuffer(plan)], values };
}

/** A message may have been buffered while the rows of these subscriptions were missing. */
function lookUpsInBuffer({ replay }: SalvagePlan): object[] {
  const rows = [...replay.projection.rowsOf('subscriptions').values()] as SubscriptionRow[];
  return rows
    .filter(({ topic }) => topic === 'message')
    .map(({ name, key }) => ({ to: 'buffer', name, key }));
}

/** The messages get new ids, so that no receiver takes them for duplicates. */
export async function resend(
  sql: Sql,
  id: string,
  orgId: string,
  { contents, values }: Resending,
): Promise<void> {
  for (const value of values) {
    await new Statement().insert(sharedValues, [value], KEEP_SHARED_VALUE).run(sql);
  }
  const sender = { lane: id, sender: 'instances', org_id: orgId, actor: SALVAGE_ACTOR } as const;
  const prefix = `${id}:salvage-${Date.now()}`;
  let page: OutboxRow[] = [];
  let bytes = 0;
  for (const [index, each] of contents.entries()) {
    const content = JSON.stringify(each);
    page.push({ ...sender, id: `${prefix}:${index}`, request_id: null, content });
    bytes += content.length;
    if (bytes < memoryLimits.page && index < contents.length - 1) continue;
    await new Statement().insert(outbox, page).run(sql);
    page = [];
    bytes = 0;
  }
}
