/** The min-max rule asks whether a like instance is on its way. These subscriptions say so. */
import { groupOf } from '@millrace/batch';
import type { Element } from '@millrace/bpmn';
import { closeWait } from '../lifecycle/interruption';
import { upstreamOf } from '../lifecycle/joins';
import { lookUp } from '../state/scopes';
import type { Token } from '../state/state';
import type { Step } from '../step/step';

export function updateApproaches(step: Step): void {
  const { process, state } = step;
  if (state.listsRecords) return;
  for (const activity of process.batchActivities) {
    if (activity.batch?.rule?.type !== 'minMax') continue;
    const token = approachingToken(step, state.root, pathTo(activity));
    const key =
      token &&
      groupOf(state.definitionId, activity.id, activity.batch, (name) => lookUp(token, name));

    const open = [...(state.root.waits ?? [])]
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

/** From the outermost sub-process around an element down to the element. */
function pathTo(element: Element): Element[] {
  return element.parent ? [...pathTo(element.parent), element] : [element];
}

/** The scope in which a token can still come to the end of the path, if none is there already. */
function approachingToken(step: Step, scope: Token, path: Element[]): Token | undefined {
  const [next, ...rest] = path;
  if (!next || !scope.occupied) return undefined;
  if (scope.occupied.has(next.id)) {
    if (rest.length === 0) return undefined;
    for (const child of scope.children ?? []) {
      if (child.elementId !== next.id) continue;
      const found = approachingToken(step, child, child.role === 'loop' ? path : rest);
      if (found) return found;
    }
    return undefined;
  }
  const places = [...scope.occupied.keys()];
  const leadsThere = next.incoming.some((flow) => {
    const upstream = upstreamOf(step.process, flow);
    return places.some((id) => upstream.has(id));
  });
  return leadsThere ? scope : undefined;
}
