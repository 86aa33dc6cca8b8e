import type { Mail } from './mime-parser';

const ANY = /^/;
const REPORT =
  /^(multipart\/report|message\/(global-)?(delivery-status|disposition-notification))$/i;

/** The headers by which a program marks its mail, with the values that do so. */
const MARKS = new Map([
  // RFC 3834.
  ['auto-submitted', /^(?!no\b)/i],
  // Out-of-office programs and bulk senders.
  ['precedence', /^(auto_reply|bulk|junk)\b/i],
  ['x-autoreply', ANY],
  ['x-autorespond', ANY],
  // Exchange puts other values on people's mail to a distribution list.
  ['x-auto-response-suppress', /\ball\b/i],
  // Bounces, delivery receipts and read receipts.
  ['return-path', /^<\s*>/],
  ['x-failed-recipients', ANY],
  ['x-ms-exchange-message-is-ndr', ANY],
  ['from', /^<\s*>$|(^|<)mailer-daemon(@|>|\s|$)/i],
]);

export function isAutomatic({ headers, partTypes }: Mail): boolean {
  if (headers.some(({ key, value }) => MARKS.get(key)?.test(value.trim()))) return true;
  // A signature or a gateway may wrap the report in another multipart.
  return partTypes.some((type) => REPORT.test(type));
}
