import {
  type Fault,
  faultsOf,
  invalidModel,
  isName,
  limits,
  ok,
  refuse,
  type Resource,
  type Result,
} from '@millrace/contracts';
import { decodeText } from '@millrace/xml';
import type { UploadedFile } from './call';
import { invalidRequest } from './problems';

/** The files of a deployment as text, or the faults of them all. */
export function decodeFiles(files: UploadedFile[]): Result<Resource[]> {
  if (files.length === 0) {
    const message =
      'There is nothing to deploy. Send files as multipart/form-data, one XML body, or {"resources": […]}.';
    return refuse('malformed', 'NO_RESOURCES', message);
  }
  if (files.some(({ name }) => !isName(name))) {
    return invalidRequest(`A file's name may have ${limits.nameLength} characters of text.`);
  }
  const resources: Resource[] = [];
  const faults: Fault[] = [];
  for (const { name, bytes } of files) {
    const text = decodeText(name, bytes);
    if (text.ok) resources.push({ name, text: text.value });
    else faults.push(...faultsOf(text.problem, name));
  }
  return faults.length === 0 ? ok(resources) : invalidModel(faults);
}
