import {
  type DialectChoice,
  type Fault,
  faultsOf,
  formatFault,
  toFaultResponse,
  toWarningResponse,
  type Warning,
} from '@millrace/contracts';
import { compileDeployment } from '@millrace/deployment';
import { analyseTables } from '@millrace/dmn';
import { decodeEach } from '@millrace/xml';
import { Failure } from '../failure';
import { counted, printJson, printTable } from '../output';
import { type ModelFile, readModels } from '../read-models';

export interface CheckOptions {
  dialect?: DialectChoice;
  json?: boolean;
}

interface Findings {
  processes: { key: string; resource: string }[];
  decisions: { key: string; resource: string }[];
  errors: Fault[];
  warnings: Warning[];
}

export async function runCheck(paths: string[], options: CheckOptions): Promise<void> {
  const findings = examine(await readModels(paths), options.dialect);
  const { errors, warnings, processes, decisions } = findings;
  if (options.json) {
    printJson({
      ok: errors.length === 0,
      processes,
      decisions,
      errors: errors.map(toFaultResponse),
      warnings: warnings.map(toWarningResponse),
    });
  } else {
    for (const fault of errors) console.log(`error: ${formatFault(fault)}`);
    for (const fault of warnings) console.log(`warning: ${formatFault(fault)}`);
    printTable([
      ...processes.map(({ key, resource }) => ['ok', 'process', key, resource]),
      ...decisions.map(({ key, resource }) => ['ok', 'decision', key, resource]),
    ]);
  }
  if (errors.length > 0) {
    throw new Failure(`This would not deploy: ${counted(errors.length, 'fault')}.`);
  }
}

function examine(files: ModelFile[], dialect?: DialectChoice): Findings {
  const { resources, faults: errors } = decodeEach(files);
  const compiled = compileDeployment(resources, { dialect });
  if (!compiled.ok || errors.length > 0) {
    const more = compiled.ok ? [] : faultsOf(compiled.problem, '');
    return { processes: [], decisions: [], errors: [...errors, ...more], warnings: [] };
  }
  const { processes, decisions, warnings } = compiled.value;
  return {
    processes: processes.map(({ process, resource }) => ({ key: process.key, resource })),
    decisions: decisions.map(({ key, resource }) => ({ key, resource })),
    errors,
    warnings: [...warnings, ...analyseTables(decisions)],
  };
}
