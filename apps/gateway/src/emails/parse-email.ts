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
import PostalMime, { type Address, type Email, type Mailbox } from 'postal-mime';

export interface EmailOptions {
  /** Addresses, or domains with or without a leading `@`. */
  internalSenders: readonly string[];
  /** The record that the mail is about, if the caller knows it. */
  record?: { type: string; id: string };
}

// Together these keep the variable `email` under the limit on variables, whatever the mail holds.
const LONGEST_TEXT = 200_000;
const LONGEST_FIELD = 998;
const MOST_ENTRIES = 50;

/** What a received mail means for those who wait. Mail from an internal sender means nothing. */
export async function parseEmail(
  bytes: Uint8Array,
  { internalSenders, record }: EmailOptions,
): Promise<Result<Broadcast | undefined>> {
  const mail = await PostalMime.parse(bytes).catch((error: Error) => error);
  if (mail instanceof Error) {
    return refuse('malformed', 'INVALID_EMAIL', `The mail cannot be read: ${mail.message}.`);
  }
  const [sender] = mailboxes(mail.from && [mail.from]);
  if (!sender?.address.includes('@')) {
    const message = 'The mail has no From address. Send the whole message, with its headers.';
    return refuse('malformed', 'INVALID_EMAIL', message);
  }
  if (isInternal(sender.address, internalSenders)) return ok(undefined);

  const thread = [...messageIds(mail.references), ...messageIds(mail.inReplyTo)];
  const records = record ? [record] : thread.flatMap((id) => referencedRecord(id) ?? []);
  const replies = thread.filter((id) => isName(id) && !referencedRecord(id));
  const keys = new Set([...replies.map(replyKey), ...records.map(relatedKey)]);
  return ok({ topic: 'email', keys: [...keys], variables: { email: describe(mail, sender) } });
}

function isInternal(address: string, internalSenders: readonly string[]): boolean {
  const sender = address.toLowerCase();
  const domain = sender.slice(sender.lastIndexOf('@') + 1);
  return internalSenders.some((entry) =>
    [sender, domain, `@${domain}`].includes(entry.trim().toLowerCase()),
  );
}

/** Of a long thread, its beginning and its end, which is what mail programs keep too. */
function messageIds(header = ''): string[] {
  const bracketed = Array.from(header.matchAll(/<([^<>\s]+)>/g), ([, id = '']) => id);
  const ids = bracketed.length > 0 ? bracketed : header.split(/\s+/).filter(Boolean);
  ids.splice(MOST_ENTRIES, ids.length - 2 * MOST_ENTRIES);
  return ids;
}

function mailboxes(addresses: Address[] = []): Mailbox[] {
  return addresses.flatMap((each) => each.group ?? [each]).slice(0, MOST_ENTRIES);
}

function describe(mail: Email, sender: Mailbox): Variables {
  const field = (text?: string | null): string | null => text?.slice(0, LONGEST_FIELD) ?? null;
  const { text, html } = mail;
  return {
    messageId: field(messageIds(mail.messageId)[0]),
    inReplyTo: field(messageIds(mail.inReplyTo)[0]),
    from: field(sender.address),
    fromName: field(sender.name),
    to: mailboxes(mail.to).map(({ address }) => field(address)),
    cc: mailboxes(mail.cc).map(({ address }) => field(address)),
    subject: field(mail.subject ?? ''),
    date: field(mail.date),
    body: (text ?? html ?? '').slice(0, LONGEST_TEXT),
    html: html?.slice(0, LONGEST_TEXT) ?? null,
    truncated: Math.max(text?.length ?? 0, html?.length ?? 0) > LONGEST_TEXT,
    automatic: mail.headers.some(marksAutomatic),
    attachments: mail.attachments.slice(0, MOST_ENTRIES).map(({ filename, mimeType, content }) => ({
      name: field(filename),
      type: field(mimeType),
      size: typeof content === 'string' ? content.length : content.byteLength,
    })),
  };
}

/** RFC 3834, and the older habits of out-of-office programs. */
function marksAutomatic({ key, value }: Email['headers'][number]): boolean {
  if (key === 'auto-submitted') return !/^no\b/i.test(value);
  if (key === 'precedence') return /^(auto_reply|bulk|junk)\b/i.test(value);
  return key === 'x-autoreply' || key === 'x-autorespond';
}
