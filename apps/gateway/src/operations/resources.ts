import {
  invalidModel,
  isName,
  limits,
  ok,
  refuse,
  type Resource,
  type Result,
} from '@millrace/contracts';
import { decodeEach } from '@millrace/xml';
import { invalidRequest } from './refusals';

export interface UploadedFile {
  name: string;
  bytes: Uint8Array;
}

/** Decodes the files of a deployment. A refusal lists the faults of all the files. */
export function decodeFiles(files: UploadedFile[]): Result<Resource[]> {
  if (files.length === 0) {
    const message =
      'There is nothing to deploy. Send files as multipart/form-data, one XML body, or {"resources": […]}.';
    return refuse('malformed', 'NO_RESOURCES', message);
  }
  if (files.some(({ name }) => !isName(name))) {
    return invalidRequest(`A file's name may have ${limits.nameLength} characters of text.`);
  }
  const { resources, faults } = decodeEach(files);
  return faults.length === 0 ? ok(resources) : invalidModel(faults);
}
