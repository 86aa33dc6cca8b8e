import {
  type Fault,
  formatFault,
  ok,
  refuse,
  type Result,
  runSteps,
  type Steps,
  mapInSteps,
} from '@millrace/contracts';
import { parseXmlInSteps } from '@millrace/xml';
import { link } from './link/link';
import { Report } from './link/report';
import { validate } from './link/validate';
import type { ProcessDescription } from './model/description';
import type { Process } from './model/process';
import { isBpmn } from './read/namespaces';
import { readProcesses } from './read/process';

export interface CompileOptions {
  /** Takes every process of the file, whatever its `isExecutable` says. */
  acceptNonExecutable?: boolean;
  /**
   * Changes a process after it is read, and before it is checked and linked. What the reader found
   * wrong is in the `findings` of each description, and counts only if it is still there.
   */
  rewrite?(process: ProcessDescription): ProcessDescription;
}

export interface Compiled {
  processes: Process[];
  warnings: Fault[];
}

export function compileProcesses(
  resource: string,
  text: string,
  options: CompileOptions = {},
): Result<Compiled> {
  return runSteps(compileProcessesInSteps(resource, text, options));
}

export function* compileProcessesInSteps(
  resource: string,
  text: string,
  options: CompileOptions = {},
): Steps<Result<Compiled>> {
  const root = yield* parseXmlInSteps(resource, text);
  if (!root.ok) return root;

  const report = new Report(resource);
  if (!isBpmn(root.value)) {
    report.fault(root.value, 'This is not a BPMN 2.0 file. Save the model as BPMN 2.0 XML.');
    return conclude([], report);
  }
  const described = withoutEmptyPools(yield* readProcesses(root.value));
  if (described.length === 0) report.fault(root.value, 'The file has no process. Add one.');

  const chosen = options.acceptNonExecutable ? described : executableOnes(described, report);
  const keys = new Set<string>();
  const processes = yield* mapInSteps(chosen, function* (each) {
    const description = options.rewrite?.(each) ?? each;
    if (keys.has(description.id)) {
      report.fault(description, 'Another process has this id. Give each its own.');
    }
    keys.add(description.id);
    const process = yield* link(description, report);
    yield* validate(process, description, report);
    return process;
  });
  return conclude(processes, report);
}

/** Modelers write an empty process for a collapsed pool. */
function withoutEmptyPools(processes: ProcessDescription[]): ProcessDescription[] {
  const filled = processes.filter((each) => each.elements.length > 0);
  return filled.length > 0 ? filled : processes;
}

function executableOnes(processes: ProcessDescription[], report: Report): ProcessDescription[] {
  const chosen = processes.filter((each) => each.isExecutable);
  for (const process of processes.filter((each) => !each.isExecutable)) {
    const remedy = 'Set isExecutable="true" on it if it should run.';
    if (chosen.length === 0) {
      report.fault(
        process,
        `The process is not executable, and no other in the file is. ${remedy}`,
      );
    } else {
      report.warn(process, `The process is not executable, and is left out. ${remedy}`);
    }
  }
  return chosen;
}

function conclude(processes: Process[], report: Report): Result<Compiled> {
  const byLine = (a: Fault, b: Fault): number => (a.line ?? 0) - (b.line ?? 0);
  const faults = report.faults.toSorted(byLine);
  if (faults.length === 0) return ok({ processes, warnings: report.warnings.toSorted(byLine) });
  return refuse('unprocessable', 'INVALID_MODEL', faults.map(formatFault).join('\n'), faults);
}
