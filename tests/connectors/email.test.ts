import { startConnectors } from '@millrace/connectors';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { line, serviceTask, settled } from '../client/models';
import { useServer } from '../client/server';
import { eventually } from '../support/eventually';

const server = useServer({ MILLRACE_INTERNAL_SENDERS: 'example.com' });
let smtp, client, connectors, sent, refusals;

beforeAll(async () => {
  smtp = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    onRcptTo(_address, _session, done) {
      const responseCode = refusals.shift();
      done(responseCode && Object.assign(new Error('Not today'), { responseCode }));
    },
    async onData(stream, { envelope }, done) {
      const mail = await PostalMime.parse(Buffer.concat(await stream.toArray()));
      sent.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
      done();
    },
  });
  await new Promise((resolve) => smtp.listen(0, '127.0.0.1', resolve));
  client = await server.newOrg();
  const env = {
    MILLRACE_SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}`,
    MILLRACE_EMAIL_FROM: 'Shop <shop@example.com>',
    MILLRACE_CONNECTOR_BACKOFF_MS: '1',
  };
  const log = { info: () => undefined, warn: () => undefined };
  connectors = await startConnectors({ url: client.url, orgs: [client.org], env, log });

  const reply = wait('replyTo="send" condition="not(email.automatic)"');
  await client.deploy([line('tell', [SEND]), line('ask', [SEND, reply])]);
});

beforeEach(() => void ([sent, refusals] = [[], []]));

afterAll(async () => {
  await connectors.stop();
  await new Promise((resolve) => smtp.close(resolve));
});

const SEND = serviceTask('send', 'millrace:email', {
  inputs: { 'mail.to': '=to', 'mail.subject': '=subject', 'mail.text': '=text' },
});

const wait = (attributes) => `<intermediateCatchEvent id="wait">
  <extensionElements><millrace:email ${attributes} /></extensionElements><messageEventDefinition />
  </intermediateCatchEvent>`;

const start = (process_key, variables = {}) =>
  client.startInstance({ process_key, variables: { to: 'customer@example.org', ...variables } });

const waiting = (query) =>
  eventually(async () => {
    const [instance] = (await client.listInstances({ ...query, order: 'desc' })).items;
    expect(instance?.waiting_at).toEqual(['wait']);
    return instance;
  });

function receive(headers, body, query?) {
  const all = Object.entries({ From: 'customer@example.org', ...headers });
  return client.receiveEmail(
    `${all.map((each) => each.join(': ')).join('\r\n')}\r\n\r\n${body}`,
    query,
  );
}

it('sends a mail, and keeps its Message-ID', async () => {
  const to = ['Café <a@example.org>', 'b@example.org'];
  const { variables } = await settled(
    client,
    await start('tell', { to, subject: 'Grüße', text: 'Olá' }),
  );
  expect(sent).toMatchObject([
    {
      recipients: ['a@example.org', 'b@example.org'],
      from: { address: 'shop@example.com' },
      subject: 'Grüße',
      text: 'Olá\n',
      messageId: `<${variables.emailMessageId}>`,
    },
  ]);
});

it('lets no variable add a header or a recipient', async () => {
  const stray = { bcc: 'other@example.org', headers: { 'X-Extra': '1' } };
  const subject = 'Hello\r\nBcc: other@example.org\r\nX-Extra: 1';
  await settled(client, await start('tell', { subject, ...stray, mail: stray }));
  expect(sent[0].recipients).toEqual(['customer@example.org']);
  expect(sent[0].headers.filter(({ key }) => ['bcc', 'x-extra'].includes(key))).toEqual([]);
});

it.each([
  [{ to: 'a@example.org\r\nBcc: b@example.org' }, 'Give one address'],
  [{ to: 'a@example.org, b@example.org' }, 'Give one address'],
  [{ to: null }, 'no recipient'],
  [{ text: { path: 'package.json' } }, 'must be text'],
])('makes an incident of %j', async (variables, message) => {
  expect((await settled(client, await start('tell', variables))).incidents[0].message).toContain(
    message,
  );
  expect(sent).toEqual([]);
});

it('tries again after a passing refusal, but not after a lasting one', async () => {
  refusals = [451];
  expect((await settled(client, await start('tell'))).state).toBe('completed');
  refusals = [550];
  expect((await settled(client, await start('tell'))).incidents[0].message).toContain(
    '550 Not today',
  );
  expect(sent).toHaveLength(1);
});

it("goes on at a person's reply to its own mail alone", async () => {
  await start('ask');
  const first = await waiting({ process_key: 'ask' });
  await start('ask');
  const second = await waiting({ process_key: 'ask' });
  const reply = { 'In-Reply-To': sent[1].messageId };

  await receive({}, 'Unrelated');
  await receive({ ...reply, From: 'desk@example.com' }, 'Internal');
  await receive({ ...reply, 'Auto-Submitted': 'auto-replied' }, 'Away');
  await receive(reply, 'Yes');
  expect((await settled(client, second)).variables.email.body.trim()).toBe('Yes');
  expect((await client.getInstance(first.id)).waiting_at).toEqual(['wait']);
});

it('waits for mail about its record', async () => {
  const onRecord = `<startEvent id="start" millrace:recordType="ticket"><conditionalEventDefinition /></startEvent>`;
  const send = serviceTask('send', 'millrace:email', { inputs: { 'mail.to': '=record.owner' } });
  await client.deploy([line('ticket', [send, wait('relatedTo="target"')], { start: onRecord })]);
  const open = async (id) => {
    await client.reportRecord({
      type: 'ticket',
      id,
      change: 'created',
      data: { owner: 'a@example.org' },
    });
    await eventually(() => expect(sent).toHaveLength(Number(id)));
    return waiting({ process_key: 'ticket' });
  };
  const [first, second] = [await open('1'), await open('2')];

  await receive({ References: `${sent[1].references} ${sent[1].messageId}` }, 'By thread');
  await receive({}, 'By request', { record_type: 'ticket', record_id: '1' });
  expect((await settled(client, first)).variables.email.body.trim()).toBe('By request');
  expect((await settled(client, second)).variables.email.body.trim()).toBe('By thread');
});

it('interrupts a task when a mail meets the condition of its boundary event', async () => {
  const beside = `<boundaryEvent id="objection" attachedToRef="wait">
      <extensionElements><millrace:email condition="contains(email.body, code)" /></extensionElements>
      <messageEventDefinition />
    </boundaryEvent>
    <sequenceFlow id="out" sourceRef="objection" targetRef="stopped" /><endEvent id="stopped" />`;
  await client.deploy([line('review', ['<userTask id="wait" />'], { beside })]);
  const instance = await start('review', { code: 'R-17' });
  await receive({}, 'Stop R-16');
  await receive({}, 'Stop R-17');
  expect((await settled(client, instance)).variables.email.body.trim()).toBe('Stop R-17');
});

it('refuses what is no mail', async () => {
  await expect(client.receiveEmail('Hello')).rejects.toMatchObject({
    status: 400,
    code: 'INVALID_EMAIL',
  });
});
