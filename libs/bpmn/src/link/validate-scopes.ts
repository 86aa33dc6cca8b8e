import { isActivity, isScope } from '../kinds';
import type { Contents, Element } from '../model/process';
import type { Report } from './report';
import { isStart, isUnreachable } from './starts';

export function validateContents({ elements }: Contents, report: Report): void {
  if (!elements.some(isStart)) return;
  for (const element of elements.filter(isUnreachable)) {
    report.warn(element, 'No flow leads here, so it never runs. Connect or remove it.');
  }
  const plain = elements.filter((each) => each.kind === 'startEvent' && each.triggers.length === 0);
  for (const start of plain.slice(1)) {
    report.fault(
      start,
      'There is another plain start event at this level. Keep one, and split the flow after it.',
    );
  }
}

export function validateSubProcess(scope: Element, report: Report): void {
  if (scope.parent && 'instantiates' in scope && scope.instantiates && isStart(scope)) {
    report.fault(
      scope,
      'This element starts a new instance, which is not allowed inside a sub-process. Give the sub-process a start event.',
    );
  }
  if (!isScope(scope)) return;
  validateContents(scope.contents, report);
  const { elements, entries } = scope.contents;
  const starts = elements.filter((each) => each.kind === 'startEvent');

  if (scope.kind === 'eventSubProcess') {
    if (starts.length !== 1) {
      report.fault(scope, `The event sub-process has ${starts.length} start events. Give it one.`);
    }
    if (scope.loop || scope.batch) {
      report.fault(
        scope,
        'An event sub-process runs once for each event. Remove its loop or batch.',
      );
    }
  } else if (scope.kind === 'adHocSubProcess') {
    if (!elements.some(isActivity)) {
      report.fault(scope, 'The sub-process has no activity. Add one.');
    }
    for (const start of starts) {
      report.fault(start, 'An ad-hoc sub-process cannot have a start event. Remove it.');
    }
  } else if (starts.length + entries.length === 0 && elements.some((each) => each.incoming[0])) {
    report.fault(scope, 'Nothing starts the sub-process. Give it a start event.');
  }
}

export function validateBatch(element: Element, report: Report): void {
  if (!element.batch) return;
  for (let outer = element.parent; outer; outer = outer.parent) {
    if (!outer.batch) continue;
    report.fault(element, `This batch is inside the batch "${outer.id}". Keep one of the two.`);
  }
}
