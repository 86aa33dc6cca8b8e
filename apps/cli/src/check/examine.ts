import {
  type Dialect,
  type DialectChoice,
  type Fault,
  runSteps,
  type Warning,
} from '@millrace/contracts';
import { examineDeploymentInSteps } from '@millrace/deployment';
import { analyseTables } from '@millrace/dmn';
import { decodeEach } from '@millrace/xml';
import type { ModelFile } from '../read-models';

export interface FileFindings {
  resource: string;
  /** Undefined if the file cannot be read. */
  dialect?: Dialect;
  /** The keys of its models. A refused file has none. */
  processes: string[];
  decisions: string[];
  errors: Fault[];
  warnings: Warning[];
}

/** Checks the files as one deployment. A fault in one file does not hide what the others have. */
export function examine(files: ModelFile[], dialect?: DialectChoice): FileFindings[] {
  const findings = new Map<string, FileFindings>(
    files.map(({ name }) => [
      name,
      { resource: name, processes: [], decisions: [], errors: [], warnings: [] },
    ]),
  );
  const decoded = decodeEach(files);
  const examined = runSteps(examineDeploymentInSteps(decoded.resources, { dialect }));
  for (const fault of [...decoded.faults, ...examined.faults]) {
    findings.get(fault.resource)?.errors.push(fault);
  }
  for (const resource of examined.resources) {
    const file = findings.get(resource.name);
    if (file) file.dialect = resource.dialect;
  }

  const isAccepted = ({ resource }: { resource: string }): boolean =>
    !findings.get(resource)?.errors.length;
  const decisions = examined.decisions.filter(isAccepted);
  for (const { resource, process } of examined.processes.filter(isAccepted)) {
    findings.get(resource)?.processes.push(process.key);
  }
  for (const { resource, key } of decisions) findings.get(resource)?.decisions.push(key);
  for (const warning of [...examined.warnings, ...analyseTables(decisions)]) {
    findings.get(warning.resource)?.warnings.push(warning);
  }
  return [...findings.values()];
}
