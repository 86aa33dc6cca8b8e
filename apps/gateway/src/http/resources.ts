import {
  type Fault,
  formatFault,
  isName,
  limits,
  ok,
  refuse,
  type Result,
} from '@millrace/contracts';
import { decodeText } from '@millrace/xml';
import type { UploadedFile } from './call';

export interface Resource {
  name: string;
  text: string;
}

/** The files of a deployment as text, or the faults of them all. */
export function decodeFiles(files: UploadedFile[]): Result<Resource[]> {
  if (files.every(({ bytes }) => bytes.length === 0)) {
    const message =
      'There is nothing to deploy. Send files as multipart/form-data, one XML body, or {"resources": […]}.';
    return refuse('malformed', 'NO_RESOURCES', message);
  }
  if (files.some(({ name }) => !isName(name))) {
    return refuse(
      'malformed',
      'INVALID_REQUEST',
      `A file's name may have ${limits.nameLength} characters of text.`,
    );
  }
  const resources: Resource[] = [];
  const faults: Fault[] = [];
  for (const { name, bytes } of files) {
    const text = decodeText(name, bytes);
    if (text.ok) resources.push({ name, text: text.value });
    else
      faults.push(...(text.problem.faults ?? [{ resource: name, message: text.problem.message }]));
  }
  if (faults.length === 0) return ok(resources);
  return refuse('unprocessable', 'INVALID_MODEL', faults.map(formatFault).join('\n'), faults);
}

/** Text in JSON is decoded already, but may still have its byte-order mark and its CRLF. */
export function resourceFromText({ name, content }: { name: string; content: string }): Resource {
  return { name, text: content.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n') };
}
