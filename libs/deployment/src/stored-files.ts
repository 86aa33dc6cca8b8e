import { compileProcessesInSteps, type Process } from '@millrace/bpmn';
import { ok, type Resource, type Result, type Steps } from '@millrace/contracts';
import { compileDecisionsInSteps, type Decision } from '@millrace/dmn';

/** The processes of the first file, by key. */
export function* processesOfFile([file]: readonly Resource[]): Steps<Result<Map<string, Process>>> {
  const compiled = yield* compileProcessesInSteps(file?.name ?? '', file?.text ?? '', {
    dialect: file?.dialect,
    skipDifferences: true,
  });
  if (!compiled.ok) return compiled;
  return ok(new Map(compiled.value.processes.map((process) => [process.key, process])));
}

/** The decisions of the first file, by key. The other files are those that it imports. */
export function* decisionsOfFile(files: readonly Resource[]): Steps<Result<Map<string, Decision>>> {
  const compiled = yield* compileDecisionsInSteps(files);
  if (!compiled.ok) return compiled;
  const own = compiled.value.decisions.filter(({ resource }) => resource === files[0]?.name);
  return ok(new Map(own.map((decision) => [decision.key, decision])));
}
