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

const emailOf = async (lines) => (await parse(lines, {}, 'latin1')).value.variables.email;

it.each([
  [[FROM, 'Return-Path: <>'], true],
  [['From: MAILER-DAEMON'], true],
  [['From: Mail Delivery System <Mailer-Daemon@example.org>'], true],
  [['From: <>'], true],
  [[FROM, 'X-Failed-Recipients: a@example.org'], true],
  [
    [FROM, 'Content-Type: Multipart/Report; report-type=disposition-notification; boundary=x'],
    true,
  ],
  [[FROM, 'X-MS-Exchange-Message-Is-Ndr:'], true],
  [[FROM, 'Content-Type: message/delivery-status'], true],
  [[FROM, 'X-Auto-Response-Suppress: All'], true],
  [[FROM, 'X-Auto-Response-Suppress: DR, RN, NRN, OOF, AutoReply'], false],
  [[FROM, 'Auto-Submitted: no', 'Return-Path: <customer@example.org>'], false],
  [[FROM, 'Disposition-Notification-To: customer@example.org'], false],
])('a mail with %j is automatic: %s', async (headers, expected) => {
  expect((await emailOf([...headers, '', 'Text'])).automatic).toBe(expected);
});

const multipart = (type, boundary, ...parts) => [
  `Content-Type: multipart/${type}; boundary=${boundary}`,
  '',
  ...parts.flatMap((part) => [`--${boundary}`, ...part]),
  `--${boundary}--`,
];
const REPORT = ['Content-Type: message/delivery-status', '', 'Action: failed'];
const BOUNCE = multipart('report', 'inner', ['', 'Failed'], REPORT);
const FORWARDED = ['Content-Type: message/rfc822', '', 'From: <>', ...BOUNCE];

it.each([
  ['a signed bounce', multipart('signed', 'x', BOUNCE), true],
  ['a report among other parts', multipart('mixed', 'x', ['', 'Failed'], REPORT), true],
  ['a bounce that a person forwards', multipart('mixed', 'x', ['', 'Why?'], FORWARDED), false],
])('tells whether %s is automatic', async (_, lines, expected) => {
  expect((await emailOf([FROM, ...lines])).automatic).toBe(expected);
});

it('decodes a split Korean character, file names, and each part in its own charset', async () => {
  const email = await emailOf([
    FROM,
    'Subject: Re: =?euc-kr?Q?a_=8C?=\r\n =?EUC-KR?B?Yw==?= =?iso-8859-1?Q?=E9?=',
    ...multipart(
      'mixed',
      'x',
      ['Content-Type: text/plain; charset=utf-7', '', '+IKw-'],
      ['Content-Type: text/plain; charset=iso-8859-1', '', '+IKw- \xe9'],
      ['Content-Disposition: attachment; filename="=?euc-kr?B?jGM=?=.txt"', '', 'x'],
    ),
  ]);
  expect(email.subject).toBe('Re: a 똠é');
  expect(email.body.trim().split(/\n+/)).toEqual(['€', '+IKw- é']);
  expect(email.attachments[0].name).toBe('똠.txt');
});

it.each([
  ['windows-1252', '5 \x80 \x93ok\x94', '5 € “ok”'],
  ['iso-8859-1', 'it\x92s \xe9', 'it’s é'],
  ['no-such-charset', '\x80', '€'],
  ['iso-8859-15', '\xa4', '€'],
  ['windows-1250', '\x9a\xe8', 'šč'],
  ['koi8-r', '\xc4\xc1', 'да'],
  ['shift_jis', '\x82\xa0', 'あ'],
  ['gb2312', '\xd6\xd0', '中'],
  ['utf-7', 'Gr+APwA3w-e', 'Grüße'],
  ['unicode-1-1-utf-7', 'Gr+APwA3w-e', 'Grüße'],
  ['iso-8859-16', '\xba\xfe', 'șț'],
  ['ks_c_5601-1987', '\x8c\x63\xb0\xa1', '똠가'],
  ['ibm850', '\x81', 'ü'],
  ['us-ascii', '\xc3\xbc', 'ü'],
  ['us-ascii', '\xfc', 'ü'],
])('decodes %s in the body and in headers', async (charset, bytes, text) => {
  const word = `=?${charset}?B?${Buffer.from(bytes, 'latin1').toString('base64')}?=`;
  const headers = [`From: ${word} <a@example.org>`, `Subject: ${word}`];
  const email = await emailOf([
    ...headers,
    `Content-Type: text/plain; charset=${charset}`,
    '',
    bytes,
  ]);
  expect([email.body.trim(), email.subject, email.fromName]).toEqual([text, text, text]);
});

it('cuts a long subject and body between characters', async () => {
  const text = `x${'😀'.repeat(100_000)}`;
  const { value } = await parse([FROM, `Subject: ${text.slice(0, 2001)}`, '', text]);
  const { subject, body } = value.variables.email;
  expect([subject, body]).toEqual([text.slice(0, 997), text.slice(0, 199_999)]);
});

it('recognises a mail that is delivered again, but not another with the same id', async () => {
  const digestOf = async (lines, options?) => (await parse(lines, options)).value.digest;
  const head = [FROM, 'Message-ID: <one@example.org>', ''];
  const digest = await digestOf([...head, 'Yes']);
  expect(await digestOf(['Received: by relay.example.org', ...head, 'Yes', ''])).toBe(digest);
  expect(await digestOf([...head, 'No'])).not.toBe(digest);
  expect(await digestOf([...head, 'Yes'], { record: { type: 'a', id: '1' } })).not.toBe(digest);
  expect(await digestOf([FROM, '', 'Yes'])).toBeUndefined();
});

it.each([`\uFEFF${FROM}\nSubject: Yes\n\n`, `${FROM}\rSubject: Yes\r\r`])(
  'reads the saved mail %j',
  async (text) => {
    const { email } = (await parse([text])).value.variables;
    expect([email.from, email.subject]).toEqual(['customer@example.org', 'Yes']);
  },
);
