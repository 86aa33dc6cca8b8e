import type { Steps } from '@millrace/contracts';
import type { ProcessDescription } from '../model/description';
import type { Process } from '../model/process';
import type { Report } from './report';
import { validateEvent, validateProcessStart } from './validate-events';
import { validateFlows } from './validate-flows';
import { validateListeners } from './validate-listeners';
import { validateBatch, validateContents, validateSubProcess } from './validate-scopes';

export function* validate(
  process: Process,
  description: ProcessDescription,
  report: Report,
): Steps<void> {
  if (process.elements.size === 0) {
    report.fault(description, 'The process is empty. Give it a start event.');
  } else if (process.contents.entries.length + process.triggeredStarts.length === 0) {
    report.fault(description, 'Nothing starts the process. Give it a start event.');
  }
  validateContents(process.contents, report);
  for (const start of process.triggeredStarts) {
    validateProcessStart(start, report);
    yield 0;
  }
  for (const element of process.elements.values()) {
    validateFlows(element, report);
    validateEvent(element, process, report);
    validateSubProcess(element, report);
    validateBatch(element, report);
    validateListeners(element, report);
    yield 0;
  }
}
