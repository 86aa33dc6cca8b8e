/**
 * The min-max rule needs to know whether another instance of the same group is approaching the
 * batch activity. An instance announces that with an `approach` subscription.
 */
import { groupOf } from '@millrace/batch';
import type { Element } from '@millrace/bpmn';
import { closeWait } from '../lifecycle/interruption';
import { upstreamOf } from '../lifecycle/joins';
import { lookUpVariable } from '../state/scopes';
import type { OpenWait, Token } from '../state/state';
import type { Step } from '../step/step';

export function isApproach(wait: OpenWait): boolean {
  return wait.kind === 'subscription' && wait.topic === 'approach';
}

export function updateApproaches(step: Step): void {
  const { process, state } = step;
  if (state.listsRecords) return;
  for (const activity of process.batchActivities) {
    if (activity.batch?.rule?.type !== 'minMax') continue;
    const token = approachingScope(step, activity);
    const key =
      token &&
      groupOf(state.definitionId, activity.id, activity.batch, (name) =>
        lookUpVariable(token, name),
      );

    const open = (state.root.waits ?? [])
      .filter((wait) => wait.kind === 'subscription')
      .find((wait) => wait.topic === 'approach' && wait.name === activity.id);
    if (open?.key === key) continue;
    if (open) closeWait(step, open);
    if (key === undefined) continue;
    const subject = { topic: 'approach', name: activity.id, key } as const;
    const subscriptionId = step.nextWaitId();
    step.emit({
      type: 'SubscriptionOpened',
      elementId: activity.id,
      token: 0,
      subscriptionId,
      ...subject,
    });
  }
}

/** A scope in which a token can still reach the element, or a sub-process that contains it. */
function approachingScope(step: Step, element: Element): Token | undefined {
  const outer = element.parent && approachingScope(step, element.parent);
  if (outer) return outer;
  for (const flow of element.incoming) {
    for (const scope of scopesWithTokensAt(step, element, upstreamOf(step.process, flow))) {
      if (!scope.occupied?.has(element.id)) return scope;
    }
  }
  return undefined;
}

/** Uses the index, because a multi-instance sub-process may have very many scopes. */
function* scopesWithTokensAt(
  { state }: Step,
  sibling: Element,
  places: ReadonlySet<string>,
): Generator<Token> {
  for (const id of places) {
    if (!sibling.parent && state.root.occupied?.has(id)) yield state.root;
    for (const { parent } of state.nested.get(id) ?? []) if (parent) yield parent;
  }
}
