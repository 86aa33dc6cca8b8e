import {
  type Dialect,
  type Fault,
  formatFault,
  mapInSteps,
  ok,
  refuse,
  type Result,
  runSteps,
  type Steps,
  type Warning,
} from '@millrace/contracts';
import { chooseDialect, type DialectOptions } from '@millrace/dialects';
import { parseXmlInSteps } from '@millrace/xml';
import { reportDifferences } from './link/differences';
import { link } from './link/link';
import { Report } from './link/report';
import { validate } from './link/validate';
import type { ProcessDescription } from './model/description';
import type { Process } from './model/process';
import { isBpmn } from './read/namespaces';
import { readProcesses } from './read/process';

export interface CompileOptions extends DialectOptions {
  /** Compiles every process of the file, whatever its `isExecutable` says. */
  acceptNonExecutable?: boolean;
  /** For a model whose warnings nobody reads. A large one can have several for each element. */
  skipDifferences?: boolean;
  /**
   * Changes a process after it is read, and before it is validated and linked. The reader's faults
   * are in the `findings` of each description, and are reported only if the rewrite keeps them.
   */
  rewrite?(process: ProcessDescription): ProcessDescription;
}

export interface Compiled {
  processes: Process[];
  dialect: Dialect;
  warnings: Warning[];
}

interface Examined extends Compiled {
  faults: Fault[];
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
  const examined = yield* examineProcessesInSteps(resource, text, options);
  if (!examined.ok) return examined;
  const { faults, ...compiled } = examined.value;
  if (faults.length === 0) return ok(compiled);
  return refuse('unprocessable', 'INVALID_MODEL', faults.map(formatFault).join('\n'), faults);
}

/** Refuses only a file that cannot be read. The processes must not be run if there are faults. */
export function* examineProcessesInSteps(
  resource: string,
  text: string,
  options: CompileOptions = {},
): Steps<Result<Examined>> {
  const root = yield* parseXmlInSteps(resource, text);
  if (!root.ok) return root;

  const chosen = chooseDialect(resource, root.value, options);
  if (!chosen.ok) return chosen;
  const { dialect } = chosen.value;

  const report = new Report(resource, chosen.value);
  if (!isBpmn(root.value)) {
    report.fault(root.value, 'This is not a BPMN 2.0 file. Save the model as BPMN 2.0 XML.');
    return toResult([], dialect, report);
  }
  const described = withoutEmptyPools(yield* readProcesses(root.value, chosen.value));
  if (described.length === 0) report.fault(root.value, 'The file has no process. Add one.');

  const wanted = options.acceptNonExecutable ? described : executableOnes(described, report);
  const keys = new Set<string>();
  const processes = yield* mapInSteps(wanted, function* (each) {
    const description = options.rewrite?.(each) ?? each;
    if (keys.has(description.id)) {
      report.fault(description, 'Another process has this id. Give each its own.');
    }
    keys.add(description.id);
    const process = yield* link(description, report);
    yield* validate(process, description, report);
    if (!options.skipDifferences) yield* reportDifferences(process, report);
    return process;
  });
  return toResult(processes, dialect, report);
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

function toResult(processes: Process[], dialect: Dialect, report: Report): Result<Examined> {
  const byLine = (a: Fault, b: Fault): number => (a.line ?? 0) - (b.line ?? 0);
  const faults = report.faults.toSorted(byLine);
  return ok({ processes, dialect, faults, warnings: report.warnings.toSorted(byLine) });
}
