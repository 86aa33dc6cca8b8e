import { type Element, isActivity } from '@millrace/bpmn';
import { sendToken } from '../lifecycle/flows';
import { stopScope } from '../lifecycle/interruption';
import type { Token } from '../state/state';
import type { Behaviour, Next } from '../step/behaviour';
import { evaluateList, holdsIfSet, scopeOf, unsuitable } from '../step/evaluate';
import type { Step } from '../step/step';
import { openScope } from './sub-process';

type AdHoc = Element<'adHocSubProcess'>;

export const adHocSubProcess: Behaviour<'adHocSubProcess'> = {
  perform(element, step, token) {
    const elementIds = select(element, step, token);
    if (!openScope(step, token)) return undefined;
    step.emit({ type: 'ActivitiesChosen', elementId: element.id, token: token.id, elementIds });
    return startChosen(element, step, token);
  },

  advance(element, step, token) {
    const { completionCondition: condition, id: elementId } = element;
    if (!token.stopped && condition && holdsIfSet(condition, scopeOf(step, token))) {
      if (element.cancelsRemaining) stopScope(step, token);
      else if (token.chosen?.length) {
        step.emit({ type: 'ActivitiesChosen', elementId, token: token.id, elementIds: [] });
      }
    }
    return startChosen(element, step, token);
  },
};

function select({ selection, contents }: AdHoc, step: Step, token: Token): string[] {
  const ids = contents.entries.map((each) => each.id);
  if (!selection) return ids;
  const activities = contents.elements.filter((each) => isActivity(each) && each.incoming[0]);
  const allowed = [...ids, ...activities.map((each) => each.id)];
  const chosen = evaluateList(selection, scopeOf(step, token));
  if (chosen.every((id): id is string => typeof id === 'string' && allowed.includes(id))) {
    return chosen;
  }
  throw unsuitable(selection, chosen, `a list of some of ${allowed.join(', ')}`);
}

function startChosen({ isSequential }: AdHoc, step: Step, token: Token): Next {
  for (let elementId; (elementId = token.chosen?.at(-1));) {
    if (isSequential && token.children?.size) break;
    sendToken(step, token, step.elementOf({ elementId }));
  }
  return token.children?.size ? undefined : 'finish';
}
