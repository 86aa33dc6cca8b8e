import {
  type DialectChoice,
  formatFault,
  toFaultResponse,
  toWarningResponse,
} from '@millrace/contracts';
import { Failure } from '../failure';
import { counted, printable, printJson, printTable } from '../output';
import { readModels } from '../read-models';
import { examine, type FileFindings } from './examine';
import { describeSummary, summarise } from './summary';

export interface CheckOptions {
  dialect?: DialectChoice;
  json?: boolean;
}

export async function runCheck(paths: string[], options: CheckOptions): Promise<void> {
  const files = examine(await readModels(paths), options.dialect);
  if (options.json) printJson(toJson(files));
  else printText(files, files.length > 1 || files[0]?.resource !== paths[0]);
  const faults = files.reduce((sum, { errors }) => sum + errors.length, 0);
  if (faults > 0) throw new Failure(`This would not deploy: ${counted(faults, 'fault')}.`);
}

function toJson(files: FileFindings[]): object {
  const modelsOf = (kind: 'processes' | 'decisions'): object[] =>
    files.flatMap((file) => file[kind].map((key) => ({ key, resource: file.resource })));
  return {
    ok: files.every(({ errors }) => errors.length === 0),
    processes: modelsOf('processes'),
    decisions: modelsOf('decisions'),
    errors: files.flatMap(({ errors }) => errors.map(toFaultResponse)),
    warnings: files.flatMap(({ warnings }) => warnings.map(toWarningResponse)),
    files: files.map(({ resource, dialect = null, errors }) => ({
      resource,
      dialect,
      ok: errors.length === 0,
    })),
    summary: summarise(files),
  };
}

function printText(files: FileFindings[], withSummary: boolean): void {
  const print = (line: string): void => console.log(printable(line));
  for (const { errors, warnings } of files) {
    for (const fault of errors) print(`error: ${formatFault(fault)}`);
    for (const warning of warnings) print(`warning: ${formatFault(warning)} [${warning.kind}]`);
  }
  printTable(
    files.flatMap(({ resource, dialect, processes, decisions }) => [
      ...processes.map((key) => ['ok', 'process', key, resource, dialect]),
      ...decisions.map((key) => ['ok', 'decision', key, resource, dialect]),
    ]),
  );
  if (!withSummary) return;
  print('');
  describeSummary(summarise(files)).forEach(print);
}
