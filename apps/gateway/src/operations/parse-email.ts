import { hash } from 'node:crypto';
import {
  isName,
  type Broadcast,
  ok,
  referencedRecord,
  refuse,
  relatedKey,
  replyKey,
  type Result,
  type Variables,
} from '@millrace/contracts';
import { repairWindows1252, truncate } from '@millrace/text';
import type { Address, Email, Mailbox } from 'postal-mime';
import { isAutomatic } from './automatic-email';
import { type Mail, parseMime } from './mime-parser';

export interface EmailOptions {
  /** Addresses, or domains with or without a leading `@`. */
  internalSenders: readonly string[];
  /** The record that the mail is about, if the caller knows it. */
  record?: { type: string; id: string };
}

// Together these keep the variable `email` under the limit on variables, whatever the mail holds.
const MAX_TEXT_LENGTH = 200_000;
const MAX_FIELD_LENGTH = 998;
const MAX_ENTRIES = 50;

const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
const LF = 0x0a;
const CR = 0x0d;

/** Turns a received mail into a broadcast, or into undefined if its sender is internal. */
export async function parseEmail(
  bytes: Uint8Array,
  { internalSenders, record }: EmailOptions,
): Promise<Result<Broadcast | undefined>> {
  const mail = await parseMime(asSent(bytes)).catch((error: Error) => error);
  if (mail instanceof Error) {
    return refuse('malformed', 'INVALID_EMAIL', `The mail cannot be read: ${mail.message}.`);
  }
  const [sender] = mailboxes(mail.from && [mail.from]);
  // A bounce often comes from a name without a domain.
  if (!sender?.address.includes('@') && !isAutomatic(mail)) {
    const message = 'The mail has no From address. Send the whole message, with its headers.';
    return refuse('malformed', 'INVALID_EMAIL', message);
  }
  if (sender && isInternal(sender.address, internalSenders)) return ok(undefined);

  const thread = [...messageIds(mail.references), ...messageIds(mail.inReplyTo)];
  const records = record ? [record] : thread.flatMap((id) => referencedRecord(id) ?? []);
  const replies = thread.filter((id) => isName(id) && !referencedRecord(id));
  const keys = new Set([...replies.map(replyKey), ...records.map(relatedKey)]);
  return ok({
    topic: 'email',
    keys: [...keys],
    digest: digestOf(mail, record),
    variables: { email: toEmailVariable(mail, sender) },
  });
}

/**
 * Leaves out the headers that mail servers add on the way. It includes the content, because some
 * senders use one Message-ID for many mails. Without an id or a date, a mail cannot be recognised.
 */
function digestOf(mail: Email, record: EmailOptions['record']): string | undefined {
  const { messageId, date, from, inReplyTo, subject, text, html } = mail;
  if (!messageId && !date) return undefined;
  const content = [text, html].map((body) => body?.replace(/\s+/g, ' ').trim());
  const parts = [messageId || date, from?.address, inReplyTo, subject, content, record];
  return hash('sha256', JSON.stringify(parts), 'base64url');
}

/** Mail has no use for the control characters of Latin-1, so they stand for windows-1252's. */
function readText(text: string | null | undefined, maxLength: number): string | null {
  return typeof text === 'string' ? repairWindows1252(truncate(text, maxLength)) : null;
}

/** Undoes what an editor may do to a saved mail: a byte-order mark, and CR alone as a line break. */
function asSent(saved: Uint8Array): Uint8Array {
  const hasMark = BYTE_ORDER_MARK.every((byte, index) => saved[index] === byte);
  const bytes = hasMark ? saved.subarray(BYTE_ORDER_MARK.length) : saved;
  return bytes.includes(LF) ? bytes : bytes.map((byte) => (byte === CR ? LF : byte));
}

function isInternal(address: string, internalSenders: readonly string[]): boolean {
  const sender = address.toLowerCase();
  const domain = sender.slice(sender.lastIndexOf('@') + 1);
  return internalSenders.some((entry) =>
    [sender, domain, `@${domain}`].includes(entry.trim().toLowerCase()),
  );
}

/** Keeps only the first and the last ids of a long thread, as mail programs do. */
function messageIds(header = ''): string[] {
  const bracketed = Array.from(header.matchAll(/<([^<>\s]+)>/g), ([, id = '']) => id);
  const ids = bracketed.length > 0 ? bracketed : header.split(/\s+/).filter(Boolean);
  ids.splice(MAX_ENTRIES, ids.length - 2 * MAX_ENTRIES);
  return ids;
}

function mailboxes(addresses: Address[] = []): Mailbox[] {
  return addresses.flatMap((each) => each.group ?? [each]).slice(0, MAX_ENTRIES);
}

function toEmailVariable(mail: Mail, sender: Mailbox | undefined): Variables {
  const field = (text?: string | null): string | null => readText(text, MAX_FIELD_LENGTH);
  const { text, html } = mail;
  return {
    messageId: field(messageIds(mail.messageId)[0]),
    inReplyTo: field(messageIds(mail.inReplyTo)[0]),
    from: field(sender?.address),
    fromName: field(sender?.name),
    to: mailboxes(mail.to).map(({ address }) => field(address)),
    cc: mailboxes(mail.cc).map(({ address }) => field(address)),
    subject: field(mail.subject ?? ''),
    date: field(mail.date),
    body: readText(text ?? html ?? '', MAX_TEXT_LENGTH),
    html: readText(html, MAX_TEXT_LENGTH),
    truncated: Math.max(text?.length ?? 0, html?.length ?? 0) > MAX_TEXT_LENGTH,
    automatic: isAutomatic(mail),
    attachments: mail.attachments.slice(0, MAX_ENTRIES).map(({ filename, mimeType, content }) => ({
      name: field(filename),
      type: field(mimeType),
      size: typeof content === 'string' ? content.length : content.byteLength,
    })),
  };
}
