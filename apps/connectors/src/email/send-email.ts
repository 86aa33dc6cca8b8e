import { createHash } from 'node:crypto';
import { type Client, JobFailure, type Variables, type WorkerJob } from '@millrace/client';
import { recordReference } from '@millrace/contracts';
import addressparser from 'nodemailer/lib/addressparser';
import { incident, inputsOf, textOf } from '../inputs';
import type { Smtp } from './smtp';

interface Mailbox {
  name: string;
  address: string;
}

/** A header's line cannot be longer than 998 characters, and an id cannot be folded. */
const MAX_REFERENCE_LENGTH = 900;

export async function sendEmail(job: WorkerJob, smtp: Smtp, client: Client): Promise<Variables> {
  const inputs = inputsOf(job, 'mail');
  const input = (name: string): unknown => job.headers[name] || inputs[name];
  const text = (name: string): string | undefined => textOf(input(name), `mail.${name}`);
  const addresses = (name: string): Mailbox[] => readAddresses(input(name), `mail.${name}`);

  // The fields are listed one by one, so that no variable can add a header or an attachment.
  const mail = {
    from: smtp.from,
    to: addresses('to'),
    cc: addresses('cc'),
    bcc: addresses('bcc'),
    replyTo: addresses('replyTo'),
    subject: text('subject')?.replace(/\p{Cc}+/gu, ' '),
    text: text('text'),
    html: text('html'),
  };
  if (mail.to.length + mail.cc.length + mail.bcc.length === 0) {
    throw incident('The mail has no recipient. Map an input to "mail.to".');
  }

  // The same for every attempt of this job, so that a reply to any copy is recognised.
  const digest = createHash('sha256').update(`${job.instance_id}\n${job.id}`).digest('hex');
  const emailMessageId = `${digest.slice(0, 32)}@${smtp.domain}`;
  const { target } = await client.getInstance(job.instance_id);
  const reference = target && recordReference(target);
  const ofRecord = reference && reference.length <= MAX_REFERENCE_LENGTH ? [`<${reference}>`] : [];
  // Amazon SES replaces the Message-ID. A reply still copies References.
  const references = [...ofRecord, `<${emailMessageId}>`];

  const { rejected = [] } = await smtp.transport
    .sendMail({ ...mail, messageId: `<${emailMessageId}>`, references })
    .catch((error: Error & { responseCode?: number }) => {
      const message = `The mail was not sent: ${error.message}`;
      throw (error.responseCode ?? 0) >= 500 ? incident(message) : new JobFailure(message);
    });
  return { emailMessageId, ...(rejected.length > 0 && { emailRejected: rejected }) };
}

/** Each string must be one address, so that a customer's input cannot add more recipients. */
function readAddresses(value: unknown, name: string): Mailbox[] {
  return [value].flat().flatMap((entry) => {
    const text = textOf(entry, name)?.trim();
    if (!text) return [];
    const [first, ...more] = addressparser(text, { flatten: true });
    const isOne = more.length === 0 && !/\p{Cc}/u.test(text);
    if (isOne && first?.address && /^[^\s@]+@[^\s@]+$/.test(first.address)) {
      return [{ name: first.name, address: first.address }];
    }
    throw incident(`"${name}" holds ${JSON.stringify(text)}. Give one address, or a list of them.`);
  });
}
