import { limits, recordReference, relatedKey, replyKey } from '@millrace/contracts';
import { expect, it } from 'vitest';
import { parseEmail } from '../src/operations/parse-email';

const FROM = 'From: customer@example.org';

function parse(lines, options = {}, encoding = 'utf8') {
  return parseEmail(Buffer.from(lines.join('\r\n'), encoding), { internalSenders: [], ...options });
}

it('decodes a multipart mail in Latin-1', async () => {
  const lines = [
    'From: =?ISO-8859-1?Q?Caf=E9?= <cafe@example.org>',
    'To: Team: a@example.com, b@example.com;',
    'Subject: =?UTF-8?B?R3LDvMOfZQ==?=',
    'Content-Type: multipart/mixed; boundary=x',
    '',
    '--x',
    'Content-Type: text/plain; charset=iso-8859-1',
    '',
    'Très bien',
    '--x',
    'Content-Type: application/pdf',
    'Content-Disposition: attachment; filename=order.pdf',
    'Content-Transfer-Encoding: base64',
    '',
    'AAEC',
    '--x--',
  ];
  expect((await parse(lines, {}, 'latin1')).value.variables.email).toMatchObject({
    from: 'cafe@example.org',
    fromName: 'Café',
    to: ['a@example.com', 'b@example.com'],
    subject: 'Grüße',
    body: expect.stringContaining('Très bien'),
    automatic: false,
    attachments: [{ name: 'order.pdf', type: 'application/pdf', size: 3 }],
  });
});

it('treats a mail as a reply to each mail of its thread, and relates it to the record in our mail', async () => {
  const record = { type: 'sales/lead', id: 'Ä <1>.@' };
  const references = `References: <${recordReference(record)}>\r\n <first@example.com>`;
  const lines = [FROM, references, 'In-Reply-To: <second@example.com>', '', 'Yes'];
  const replies = [replyKey('first@example.com'), replyKey('second@example.com')];
  expect((await parse(lines)).value.keys).toEqual([...replies, relatedKey(record)]);

  const stated = { type: 'invoice', id: '7' };
  expect((await parse(lines, { record: stated })).value.keys).toEqual([
    ...replies,
    relatedKey(stated),
  ]);
});

it.each([
  ['Desk@Example.com', 'desk@example.com', true],
  ['desk@example.com', '@example.com', true],
  ['desk@example.com', 'EXAMPLE.com', true],
  ['desk@notexample.com', 'example.com', false],
  ['"desk@example.com" <other@example.org>', 'example.com', false],
])('mail from %s, with the internal sender %s, is ignored: %s', async (from, entry, isIgnored) => {
  const { value } = await parse([`From: ${from}`, '', 'Hello'], { internalSenders: [entry] });
  expect(value === undefined).toBe(isIgnored);
});

it('marks an out-of-office notice', async () => {
  const { value } = await parse([FROM, 'Auto-Submitted: auto-replied', '', 'Away']);
  expect(value.variables.email.automatic).toBe(true);
});

it('truncates a long mail to fit in a variable, and marks it as truncated', async () => {
  const { value } = await parse([FROM, '', `${'x'.repeat(998)}\r\n`.repeat(5000)]);
  expect(value.variables.email.truncated).toBe(true);
  expect(JSON.stringify(value).length).toBeLessThan(limits.variablesBytes);
});

it.each(['', 'Just some text', '\0\x01\x02'])('refuses %j', async (text) => {
  expect((await parse([text])).problem).toMatchObject({ kind: 'malformed', code: 'INVALID_EMAIL' });
});
