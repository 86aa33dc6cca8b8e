import { TimeSlice } from '@millrace/capacity';
import type { Dispatch, Effect } from '@millrace/contracts';
import { ValueCollector } from '@millrace/event-store';
import { Database, type SharedValueRow } from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { type DecisionVersion, DecisionVersions } from './decision-versions';

type DecisionRequest = Extract<Dispatch, { to: 'decision' }>;

export interface PreparedEffects {
  effects: Effect[];
  /** To be committed together with the effects, which refer to them. */
  values: SharedValueRow[];
}

/**
 * The engine's decision requests hold all visible variables. This keeps only those that the
 * decision reads.
 */
@Injectable()
export class DecisionRequests {
  private readonly versions: DecisionVersions;

  constructor(database: Database) {
    this.versions = new DecisionVersions(database);
  }

  /** Call it between `decide` and the commit. The state must not change until it has finished. */
  async prepare(orgId: string, streamId: string, effects: Effect[]): Promise<PreparedEffects> {
    if (!effects.some(requestIn)) return { effects, values: [] };

    const collector = new ValueCollector(orgId, streamId);
    const versions = new Map<string, DecisionVersion | undefined>();
    const slice = new TimeSlice();
    const prepared = [...effects];
    for (const [index, effect] of effects.entries()) {
      const request = requestIn(effect);
      if (!request) continue;
      const binding = JSON.stringify(request.decision);
      if (!versions.has(binding)) {
        versions.set(binding, await this.versions.find(orgId, request.decision));
      }
      const dispatch = reduce(request, versions.get(binding), collector);
      prepared[index] = { type: 'send', dispatch };
      await slice.yieldIfOver();
    }
    return { effects: prepared, values: collector.rows };
  }
}

function requestIn(effect: Effect): DecisionRequest | undefined {
  return effect.type === 'send' && effect.dispatch.to === 'decision' ? effect.dispatch : undefined;
}

function reduce(
  request: DecisionRequest,
  found: DecisionVersion | undefined,
  collector: ValueCollector,
): DecisionRequest {
  const { decision, variables } = request;
  if (!found) return { ...request, decision: { ...decision, wasMissing: true }, variables: {} };
  return {
    ...request,
    // The version is pinned, because a later one may read other variables.
    decision: { key: decision.key, version: found.version },
    ...collector.select(variables, found.variableNames ?? Object.keys(variables)),
  };
}
