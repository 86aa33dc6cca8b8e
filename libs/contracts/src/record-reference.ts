import type { Target } from './stream';

const REFERENCE = /^([^/@]+)\/([^/@]*)@record\.millrace\.invalid$/;

function escape(text: string): string {
  return encodeURIComponent(text).replace(
    /[.()]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
}

/**
 * Encodes a record as a Message-ID. Millrace's mail has it in References, which is the one header
 * that mail programs copy into a reply.
 */
export function recordReference({ type, id }: Target): string {
  return `${escape(type)}/${escape(id)}@record.millrace.invalid`;
}

export function referencedRecord(messageId: string): Target | undefined {
  const [, type, id] = REFERENCE.exec(messageId) ?? [];
  if (type === undefined || id === undefined) return undefined;
  try {
    return { type: decodeURIComponent(type), id: decodeURIComponent(id) };
  } catch {
    return undefined;
  }
}
