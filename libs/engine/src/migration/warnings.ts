/** Warns of the changes that do not reach work which has already begun. */
import type { Element, Mapping, Process, Reference } from '@millrace/bpmn';
import { blockedStageOf } from '../lifecycle/incidents';
import type { Faults } from '../modification/faults';
import { isHeld } from '../state/scopes';
import type { InstanceState, OpenWait, Token } from '../state/state';
import type { Versions } from './versions';

/** A part of an element's definition that is evaluated once, when a token reaches some point. */
interface Setting {
  name: string;
  /** What stays as it is. */
  consequence: string;
  isInUse(token: Token): boolean;
  /** Anything that can be compared as JSON. Expressions count by their text. */
  valueIn(element: Element): unknown;
}

const waitsOn =
  (kind: OpenWait['kind']) =>
  ({ waits = [] }: Token): boolean =>
    waits.some((wait) => wait.kind === kind);

const jobOf = (element: Element): Element<'serviceTask'>['job'] | undefined =>
  'job' in element ? element.job : undefined;

const SETTINGS: readonly Setting[] = [
  {
    name: 'topic',
    consequence: 'its open job stays on the old topic',
    isInUse: waitsOn('job'),
    valueIn: (element) => jobOf(element)?.topic.text,
  },
  {
    name: 'headers or retries',
    consequence: 'its open job keeps the old ones',
    isInUse: waitsOn('job'),
    valueIn: (element) => [jobOf(element)?.retries, [...(jobOf(element)?.headers ?? [])]],
  },
  {
    name: 'assignment or headers',
    consequence: 'its open task keeps the old ones',
    isInUse: waitsOn('task'),
    valueIn: (element) =>
      element.kind === 'userTask' && [
        [element.assignee, element.candidateGroups, element.candidateUsers],
        [...element.headers],
      ],
  },
  {
    name: 'called process',
    consequence: 'it still waits for the instance that it has called',
    isInUse: waitsOn('call'),
    valueIn: (element) => element.kind === 'callActivity' && bindingOf(element.process),
  },
  {
    name: 'variables for the called process',
    consequence: 'the called instance keeps those that it got',
    isInUse: waitsOn('call'),
    valueIn: (element) => element.kind === 'callActivity' && [element.passes, element.businessKey],
  },
  {
    name: 'decision',
    consequence: 'it still waits for the result of the old one',
    isInUse: waitsOn('decision'),
    valueIn: (element) => element.kind === 'businessRuleTask' && bindingOf(element.decision),
  },
  {
    name: 'script or mappings',
    consequence: 'it still waits for the value of the old code',
    isInUse: waitsOn('evaluation'),
    valueIn: (element) => ['script' in element && element.script, element.inputs, element.outputs],
  },
  {
    name: 'input mappings',
    consequence: 'its token keeps the local variables that it has',
    isInUse: (token) => token.role === 'element' && !isHeld(token) && !mapsInputsOnResolve(token),
    valueIn: ({ inputs }): readonly Mapping[] => inputs,
  },
  {
    name: 'collection, cardinality or element variable',
    consequence: 'its running loop keeps the items that it began with',
    isInUse: ({ loop }) => loop?.total !== undefined,
    valueIn: ({ loop }) => loop?.type === 'multiInstance' && [loop.source, loop.elementVariable],
  },
  {
    name: 'completion condition',
    consequence: 'it is checked only when the next activity inside completes',
    isInUse: ({ children }) => (children?.size ?? 0) > 0,
    valueIn: (element) => [
      element.loop?.type === 'multiInstance' && element.loop.completionCondition,
      element.kind === 'adHocSubProcess' && element.completionCondition,
    ],
  },
  {
    name: 'choice of activities',
    consequence: 'it runs those that it has already chosen',
    isInUse: ({ chosen }) => chosen !== undefined,
    valueIn: (element) => element.kind === 'adHocSubProcess' && element.selection,
  },
];

export function warnOfUnappliedChanges(
  versions: Versions,
  state: InstanceState,
  dissolved: ReadonlySet<number>,
  warnings: Faults,
): void {
  const changesByElement = new Map<Element, Setting[]>();
  for (const token of state.tokens.values()) {
    warnOfMovedCompletions(versions, token, dissolved, warnings);
    warnOfChangedListener(versions, token, warnings);
    const [before, after] = [versions.before(token), versions.after(token)];
    if (
      !before ||
      !after ||
      dissolved.has(token.id) ||
      token.role === 'compensation' ||
      token.run
    ) {
      continue;
    }
    if (!changesByElement.has(before)) {
      changesByElement.set(before, changedSettings(before, after));
      warnOfDeadEnd(before, after, warnings);
    }
    for (const { name, consequence, isInUse } of changesByElement.get(before) ?? []) {
      if (!isInUse(token)) continue;
      const message =
        `The new version changes the ${name} of "${after.id}", but ${consequence}. ` +
        'To apply the change now, modify the instance to run the element again.';
      warnings.add(after.id, message);
    }
  }
}

function changedSettings(before: Element, after: Element): Setting[] {
  return SETTINGS.filter(({ valueIn }) => textOf(valueIn(before)) !== textOf(valueIn(after)));
}

function textOf(value: unknown): string | undefined {
  const isExpression = (part: unknown): part is { text: string } =>
    typeof part === 'object' && part !== null && 'evaluate' in part;
  return JSON.stringify(value, (_, part: unknown) => (isExpression(part) ? part.text : part));
}

function bindingOf({ key, version }: Reference): unknown {
  return [key, version];
}

function mapsInputsOnResolve(token: Token): boolean {
  const stages = ['enter', 'prepare', 'listen', 'perform'];
  return stages.includes(blockedStageOf(token) ?? '');
}

function warnOfChangedListener(
  { from, to, rename }: Versions,
  token: Token,
  warnings: Faults,
): void {
  const { run, flowId, elementId } = token;
  if (!run) return;
  const listenersIn = (process: Process, id: string): unknown => {
    const owner =
      token.elementId === from.key ? process : (process.flows.get(id) ?? process.elements.get(id));
    return owner?.listeners?.[run.point]?.slice(0, run.next + 1);
  };
  const id = flowId ?? elementId;
  if (textOf(listenersIn(from, id)) === textOf(listenersIn(to, rename(id)))) return;
  const message =
    `The new version changes the listeners of "${id}". The one that is running stays as it is, ` +
    'and those after its position in the new list follow.';
  warnings.add(id, message);
}

function warnOfDeadEnd(before: Element, after: Element, warnings: Faults): void {
  if (before.outgoing.length === 0 || after.outgoing.length > 0) return;
  // The last step of a path ends it in either version.
  if (before.outgoing.every(({ target }) => target.kind === 'endEvent')) return;
  // At the end of a new sub-process, the flow goes on outside.
  if (after.parent && after.parentId !== before.parentId) return;
  warnings.add(after.id, `No flow leaves "${after.id}" any more, so its token will end there.`);
}

/** A compensation undoes only the work that has completed in its own scope. */
function warnOfMovedCompletions(
  versions: Versions,
  token: Token,
  dissolved: ReadonlySet<number>,
  warnings: Faults,
): void {
  if (!token.completions?.length || token.role === 'loop') return;
  let scope = token;
  while (scope.parent && dissolved.has(scope.id)) scope = scope.parent;
  for (const { activityId: id } of token.completions) {
    if (!versions.successorOf(id) || versions.staysIn(scope, id)) continue;
    const message =
      `"${id}" has completed, and is now in another scope. ` +
      'Only a compensation in the scope where it ran will undo it.';
    warnings.add(id, message);
  }
}
