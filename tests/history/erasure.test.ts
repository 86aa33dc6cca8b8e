import { connect } from 'nats';
import { describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually';
import { type Body, type Http, NOW } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { sql, transports, useSystem } from '../support/system';
import { loseRecord } from '../support/tamper';
import { operate, search, startMany, tablesWith, verifyStore, where } from './support';

const SECRET = 'Zebulon-Quartermaine';
const STREAM = 'MILLRACE_EVENTS';
const transport = transports.at(-1);

const extensions = (content: string) => `<extensionElements>${content}</extensionElements>`;
const header = '<zeebe:taskHeaders><zeebe:header key="who" value="=name"/></zeebe:taskHeaders>';
const threshold = (count: number) => `name="thresholdRule" threshold="${count}" timeout="PT1H"`;
const batch = (id: string, count: number) =>
  m.job(id, m.batched(count, threshold(count)).replace('<camunda:properties>', `${header}$&`));

const greeting = `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" id="g" name="g" namespace="urn:test">
<decision id="greet" name="greet"><literalExpression><text>name + string(string length(letter))</text></literalExpression></decision></definitions>`;

async function jobOf(http: Http, topic: string): Promise<Body> {
  await http.advance();
  const activation = { worker_id: 'w', topic };
  const once = { 'idempotency-key': crypto.randomUUID() };
  return (await http.send('POST', '/jobs/activate', activation, once)).body.items[0];
}

describe('erasure', () => {
  const system = useSystem({ transport });

  async function readFeed(): Promise<{ sequence: number; text: string }[]> {
    if (!system.natsUrl) return [];
    const nats = await connect({ servers: system.natsUrl });
    const { streams } = await nats.jetstreamManager();
    const messages = [];
    for (let seq = 1; ;) {
      const next = { seq, next_by_subj: '>' };
      const message = await streams.getMessage(STREAM, next).catch((error) => {
        if (error.code !== '404') throw error;
      });
      if (!message) break;
      messages.push({ sequence: message.seq, text: message.string() });
      seq = message.seq + 1;
    }
    await nats.close();
    return messages;
  }

  /** The feed holds the log's records, each once and in order. */
  const feedMatchesLog = () =>
    eventually(async () => {
      const log = await sql(system.databaseUrl, 'SELECT position FROM log ORDER BY position');
      const feed = await readFeed();
      if (!system.natsUrl) return feed;
      expect(feed.map(({ text }) => JSON.parse(text).position).at(-1)).toBe(
        Number(log.at(-1).position),
      );
      return feed;
    });

  it('leaves a value in no table and not in the feed, wherever it has been', async () => {
    const http = await system.http.sandboxWith(
      greeting,
      m.straight(
        'customer',
        m.decide('greeting', 'greet'),
        m.job('check', extensions(header)),
        m.userTask('approve'),
        m.catching('paid', m.message('Paid')),
        m.catching('go', m.signal('Go')),
        m.throwing('tell', m.signal('Done')),
        m.throwing('write', m.message('Written')),
        batch('alone', 1),
        m.script('regroup', 'group', '1'),
        batch('shared', 2),
        m.call('delegate', 'child'),
      ),
      m.straight('child', m.job('ship')),
      m.straight('bystander', m.job('idle')),
    );
    const once = (path: string, body: object, key = JSON.stringify(body)) =>
      http.send('POST', path, body, { 'idempotency-key': key });
    const bystander = await http.start('bystander', { name: 'Somebody else' });

    /** Takes a customer as far as the batch that two customers share. */
    async function serve(name: string) {
      const target = { type: 'person', id: name };
      await http.post('/records', { ...target, change: 'created', data: { name } });
      const variables = { name, group: name, letter: `Dear ${name}. `.repeat(3000) };
      const start = { process_key: 'customer', business_key: name, target, variables };
      const { id } = (await once('/instances', start, name)).body;
      const job = await jobOf(http, 'check');
      await once(`/jobs/${job.id}/fail`, {
        worker_id: 'w',
        retries: 1,
        error_message: `No such ${name}`,
      });
      await once(`/jobs/${(await jobOf(http, 'check')).id}/fail`, {
        worker_id: 'w',
        retries: 0,
        error_message: name,
      });
      const { definition_id } = await http.get(`/instances/${id}`);
      await once(`/instances/${id}/migrate`, { definition_id, dry_run: true });
      await operate(http, 'modify', where('name', 'eq', name), {
        activate: [{ element_id: name }],
      });
      await operate(http, 'set_variables', { business_key: name }, { variables: { alias: name } });
      await operate(http, 'resolve', { ids: [id] });
      await once(`/jobs/${(await jobOf(http, 'check')).id}/complete`, {
        worker_id: 'w',
        variables: { checked: name },
      });
      const [task] = await http.all(`/tasks?instance_id=${id}`);
      await once(`/tasks/${task.id}/claim`, { assignee: name });
      expect((await once(`/tasks/${task.id}/claim`, { assignee: 'x' })).text).toContain(name);
      await once(`/tasks/${task.id}/complete`, { variables: { approved: name } });
      const message = { message_name: 'Paid', correlation_key: name, message_id: name };
      await once('/messages', { ...message, variables: { payer: name } }, name);
      await once('/signals/broadcast', { signal_name: 'Go', variables: { caller: name } }, name);
      await once(`/jobs/${(await jobOf(http, 'alone')).id}/complete`, {
        worker_id: 'w',
        variables: { packed: name },
      });
      await http.advance();
      return { id, start };
    }
    const { id, start } = await serve(SECRET);
    const other = await serve('Ordinary-Customer');
    const shared = await jobOf(http, 'shared');
    const members = [{ instance_id: id, variables: { label: SECRET } }];
    await http.post(`/jobs/${shared.id}/complete`, {
      worker_id: 'w',
      members,
      variables: { truck: 'T-17' },
    });
    await http.advance();
    const [child] = await search(http, { parent_id: id });
    for (const job of await http.all('/jobs?topic=ship')) {
      await http.post(`/jobs/${job.id}/complete`);
    }
    await http.advance();
    expect(await search(http, where('name', 'eq', SECRET))).toEqual([id, child]);

    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual(
      expect.arrayContaining([
        ...['clusters', 'evaluations', 'history_streams', 'history_variables', 'instances', 'log'],
        ...['messages', 'notices', 'operation_failures', 'receipts', 'records', 'shared_values'],
        'snapshots',
      ]),
    );
    const feedBefore = await feedMatchesLog();
    const otherBefore = await http.all(`/instances/${other.id}/events`);

    const erased = await once(`/instances/${id}/erase`, { reason: 'Request 17' });
    expect([erased.status, erased.body]).toEqual([200, { erased: [id, child] }]);

    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
    await eventually(async () => {
      const feed = await readFeed();
      expect(feed.filter(({ text }) => text.includes(SECRET))).toEqual([]);
      // The other instances' messages are the same ones, so no consumer sees them again.
      const ofOthers = ({ text }: { text: string }) =>
        [other.id, bystander.id].includes(JSON.parse(text).records[0].stream_id);
      expect(feed.filter(ofOthers)).toEqual(feedBefore.filter(ofOthers));
    });
    expect(feedBefore.some(({ text }) => text.includes(SECRET))).toBe(transport === 'nats');

    for (const path of ['', '?at_version=1', '/events', '/proof', '/tokens']) {
      const { status, body } = await http.send('GET', `/instances/${id}${path}`);
      expect([status, body.code]).toEqual([410, 'INSTANCE_ERASED']);
      expect(body.detail).toMatch(new RegExp(`${NOW} by anonymous.*Request 17`));
    }
    expect((await http.send('POST', `/instances/${child}/cancel`)).status).toBe(410);
    expect((await http.send('POST', `/instances/${id}/erase`)).status).toBe(410);
    expect((await once(`/instances/${id}/erase`, { reason: 'Request 17' })).body).toEqual(
      erased.body,
    );
    expect((await once('/instances', start, SECRET)).status).toBe(410);
    expect((await (await system.http.sandbox()).send('GET', `/instances/${id}`)).status).toBe(404);

    expect(await http.all(`/instances/${other.id}/events`)).toEqual(otherBefore);
    expect(JSON.stringify(await http.all(`/batches/${shared.batch.id}/events`))).toContain('T-17');
    expect(await search(http, { process_key: 'customer' })).toEqual([other.id]);
    expect(await verifyStore(system.databaseUrl)).toMatchObject({ code: 0 });

    await http.post(`/instances/${other.id}/erase`);
    expect(await tablesWith(system.databaseUrl, 'T-17')).toEqual([]);
    await http.post(`/instances/${bystander.id}/cancel`);
    expect((await feedMatchesLog()).at(0)).toEqual(feedBefore.at(0));
    expect(await verifyStore(system.databaseUrl)).toMatchObject({ code: 0 });
  });

  it('clears the messages that it received and that are still buffered', async () => {
    const http = await system.http.sandboxWith(
      m.straight('holds', m.catching('paid', m.message('Paid'))),
    );
    const content = m.model('starts', m.line(m.start(m.message('Ordered')), m.end()));
    await http.post('/deployments?dialect=camunda8', { resources: [{ name: 'starts', content }] });
    const holder = await http.start('holds', {}, { business_key: SECRET });
    await http.post(`/instances/${holder.id}/suspend`);
    for (const message_name of ['Paid', 'Ordered']) {
      const variables = { name: SECRET };
      await http.post('/messages', {
        message_name,
        correlation_key: SECRET,
        ttl: 'P1D',
        variables,
      });
    }
    await http.post(`/instances/${holder.id}/cancel`);
    await http.advance();
    const buffered = "SELECT FROM messages WHERE org_id = $1 AND stage = 'buffered'";
    expect(await sql(system.databaseUrl, buffered, [http.org])).toHaveLength(2);

    expect(await operate(http, 'erase', { business_key: SECRET })).toMatchObject({ succeeded: 2 });
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
  });

  it('leaves its target in no refusal of another start', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work')));
    const start = { process_key: 'p', target: { type: 'person', id: SECRET } };
    const { id } = await http.post('/instances', start);
    const refused = await http.send('POST', '/instances', start, { 'idempotency-key': 'again' });
    expect(refused.body.code).toBe('TARGET_HAS_INSTANCE');

    await http.post(`/instances/${id}/cancel`);
    await http.post(`/instances/${id}/erase`);
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
  });

  it('takes a cancelled member out of a batch that goes on', async () => {
    const http = await system.http.sandboxWith(m.straight('p', batch('pack', 3)));
    const ids = await startMany(http, 'p', 3, (n) => ({
      group: 1,
      name: n === 0 ? SECRET : 'Other',
    }));
    await http.advance();
    await http.post(`/instances/${ids[0]}/cancel`);
    await http.post(`/instances/${ids[0]}/erase`);
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);

    await http.post(`/jobs/${(await jobOf(http, 'pack')).id}/complete`, { worker_id: 'w' });
    await http.advance();
    expect(await search(http, { state: 'completed' })).toEqual(ids.slice(1));
    expect(await verifyStore(system.databaseUrl)).toMatchObject({ code: 0 });
  });

  it('takes a record out of the list for which a timer started instances', async () => {
    const lists = `xmlns:millrace="urn:millrace:bpmn" millrace:recordType="Deal" millrace:recordsTopic="due"`;
    const start = m.start(m.timer('Cycle', 'R1/P1D')).replace('>', ` ${lists}>`);
    const http = await system.http.sandboxWith(m.model('p', m.line(start, m.end())));
    await http.advance('P1D');
    const records = [SECRET, 'Somebody-Else'].map((name) => ({ id: name, data: { name } }));
    await http.post(`/jobs/${(await http.all('/jobs'))[0].id}/complete`, { records });
    await http.advance();
    const [first, second] = await search(http, {});

    await http.post(`/instances/${first}/erase`);
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
    expect(await verifyStore(system.databaseUrl)).toMatchObject({ code: 0 });
    await http.post(`/instances/${second}/erase`);
    expect(await tablesWith(system.databaseUrl, 'Somebody-Else')).toEqual([]);
    expect(await sql(system.databaseUrl, 'SELECT FROM log WHERE org_id = $1', [http.org])).toEqual(
      [],
    );
  });

  it('takes a caller with more called instances than one transaction holds', async () => {
    const each = `<callActivity id="each" calledElement="middle">${m.forEach()}</callActivity>`;
    const http = await system.http.sandboxWith(
      m.straight('top', each),
      m.straight('middle', m.call('last', 'leaf')),
      m.straight('leaf'),
    );
    const { id } = await http.start('top', { name: SECRET, items: [...Array(510).keys()] });
    await http.advance();
    const { erased } = await http.post(`/instances/${id}/erase`);
    expect([erased[0], new Set(erased).size]).toEqual([id, 1021]);
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
  });

  it('refuses a running instance, and one whose caller has not yet heard of its end', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('work')));
    const { id } = await http.start('p');
    const erase = async () => (await http.send('POST', `/instances/${id}/erase`)).body.code;
    expect(await erase()).toBe('INSTANCE_NOT_ENDED');
    await http.post(`/instances/${id}/cancel`);
    // No service delivers for this sender, so the message stays.
    const queue = (content: string) =>
      sql(
        system.databaseUrl,
        `INSERT INTO outbox (lane, sender, id, org_id, actor, content) VALUES ($1, 'none', $1, 'none', 'test', $2)`,
        [id, content],
      );
    await queue('{"to":"instance"}');
    expect(await erase()).toBe('INSTANCE_BUSY');

    await sql(system.databaseUrl, 'DELETE FROM outbox WHERE lane = $1', [id]);
    await queue(`{"to":"decision","variables":{"name":"${SECRET}"}}`);
    expect(await erase()).toBeUndefined();
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
  });

  it('waits for a message that it received and that is still being delivered', async () => {
    const http = await system.http.sandboxWith(
      m.model('p', m.line(m.start(m.message('Go')), m.end())),
    );
    await http.post('/messages', { message_name: 'Go', message_id: SECRET });
    await http.advance();
    const [{ id }] = await http.all('/instances');
    const erase = async () => (await http.send('POST', `/instances/${id}/erase`, {})).body.code;
    // With a time in the future, the signals service does not take the message up again.
    const setStage = (stage: string) =>
      sql(
        system.databaseUrl,
        `UPDATE messages SET stage = $2, changed_at = now() + '1 hour' WHERE org_id = $1`,
        [http.org, stage],
      );

    await setStage('sending');
    expect(await erase()).toBe('INSTANCE_BUSY');
    await setStage('done');
    expect(await erase()).toBeUndefined();
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
  });

  it('erases damaged instances, salvaged or not, and the statistics stay right', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.job('a'), m.job('b'), m.job('c')));
    const [salvaged, discarded] = await startMany(http, 'p', 3, (n) => ({
      name: n < 2 ? SECRET : '',
    }));
    for (const topic of ['a', 'b']) {
      for (const { id, instance_id } of await http.all(`/jobs?topic=${topic}`)) {
        const name = [salvaged, discarded].includes(instance_id) ? SECRET : '';
        await http.post(`/jobs/${id}/complete`, { variables: { name } });
      }
    }
    const second = 'SELECT first_version FROM log WHERE stream_id = $1 ORDER BY 1 OFFSET 1 LIMIT 1';
    const [{ first_version }] = await sql(system.databaseUrl, second, [salvaged]);
    for (const id of [salvaged!, discarded!]) {
      await loseRecord(system.databaseUrl, id, first_version);
    }
    await millrace(['replay', '--salvage', salvaged!, '--database', system.databaseUrl]);
    expect(await tablesWith(system.databaseUrl, SECRET)).toContain('salvaged_log');

    await operate(http, 'cancel', { ids: [salvaged, discarded] });
    expect(await operate(http, 'erase', { ids: [salvaged, discarded] })).toMatchObject({
      succeeded: 2,
    });
    expect(await tablesWith(system.databaseUrl, SECRET)).toEqual([]);
    await eventually(async () =>
      expect(await verifyStore(system.databaseUrl)).toMatchObject({ code: 0 }),
    );
  });

  it.runIf(transport === 'nats')(
    'removes exactly their messages from the feed, among gaps and at its end',
    async () => {
      const http = await system.http.sandboxWith(m.straight('p', m.job('work')));
      const ids = await startMany(http, 'p', 60);
      await operate(http, 'cancel', { process_key: 'p' });
      let expected = await feedMatchesLog();
      const rounds = [
        (n: number) => n % 7 === 3,
        (n: number) => n > 50,
        (n: number) => n % 2 === 0 || n > 20,
      ];
      for (const isChosen of rounds) {
        const chosen = ids.filter((_, n) => isChosen(n));
        await operate(http, 'erase', { ids: chosen });
        expected = expected.filter(({ text }) => !chosen.some((id) => text.includes(id)));
        await eventually(async () => expect(await readFeed()).toEqual(expected));
      }
      // A new process reads its position from the last message that is left.
      await system.servers[1]!.stop();
      await system.servers[1]!.start();
      await http.start('p');
      expect((await feedMatchesLog()).slice(0, -1)).toEqual(expected);
    },
  );

  it.runIf(transport === 'nats')(
    'rebuilds a feed whose messages hold several records, as those of 0.1.0 do',
    async () => {
      const http = await system.http.sandboxWith(m.straight('p'));
      const [erased, kept] = await startMany(http, 'p', 2, (n) => ({
        name: n === 0 ? SECRET : '',
      }));
      const last = (await feedMatchesLog()).slice(-2);
      const bodies = last.map(({ text }) => JSON.parse(text));
      const joined = { ...bodies[1], records: bodies.flatMap(({ records }) => records) };
      const nats = await connect({ servers: system.natsUrl });
      await nats.jetstream().publish(`millrace.events.${http.org}`, JSON.stringify(joined));
      for (const { sequence } of last) {
        await (await nats.jetstreamManager()).streams.deleteMessage(STREAM, sequence);
      }
      await nats.close();

      await http.post(`/instances/${erased}/erase`);
      const feed = (await feedMatchesLog()).map(({ text }) => text);
      expect(feed.filter((text) => text.includes(SECRET))).toEqual([]);
      expect(feed.filter((text) => text.includes(kept!))).toHaveLength(1);
    },
  );

  it.each(['log', 'evaluations'])(
    'keeps %s append-only for streams without a tombstone',
    async (table) => {
      const http = await system.http.sandboxWith(
        m.sizeTable(),
        m.straight('p', m.decide('kind', 'size')),
      );
      await http.start('p', { amount: 1 });
      await http.advance();
      const erasing = "SET millrace.erasing = 'on';";
      for (const statement of [
        `DELETE FROM ${table}`,
        `${erasing} DELETE FROM ${table}`,
        `${erasing} UPDATE ${table} SET org_id = org_id`,
        `${erasing} TRUNCATE ${table}`,
      ]) {
        await expect(sql(system.databaseUrl, statement)).rejects.toThrow('append-only');
      }
    },
  );

  it('by retention takes each process after its own period, and nothing by default', async () => {
    const http = await system.http.sandboxWith(
      m.straight('short', m.call('first', 'helper'), m.call('second', 'kept')),
      m.straight('helper'),
      m.straight('kept'),
      m.straight('usual').replace('<process ', '<process camunda:historyTimeToLive="1" '),
      m.straight('running', m.job('work')),
    );
    expect(await http.get('/retention')).toEqual({ history: null, processes: {} });
    const [running] = await startMany(http, 'running', 1);
    const [short] = await startMany(http, 'short', 1);
    await startMany(http, 'usual', 600);
    await http.advance();
    await http.advance('P2D');
    const keys = async () =>
      [...new Set((await http.all('/instances')).map((each) => each.process_key))].sort();

    const invalid = await http.send('PUT', '/retention', {
      history: 'P30D',
      processes: { short: '1 day' },
    });
    expect([invalid.status, invalid.body.detail]).toEqual([
      400,
      expect.stringContaining('processes.short'),
    ]);
    const policy = { history: 'P30D', processes: { short: 'P1D', kept: null } };
    expect(await http.ok('PUT', '/retention', policy)).toEqual(policy);
    await eventually(async () => expect(await keys()).toEqual(['kept', 'running', 'usual']));
    expect(await http.count('/instances?process_key=usual')).toBe(600);
    expect((await http.send('GET', `/instances/${short}`)).body.detail).toContain('by retention');

    await http.advance('P28D');
    await eventually(async () => expect(await keys()).toEqual(['kept', 'running']));
    expect((await http.get(`/instances/${running}`)).state).toBe('active');
    expect(
      (await http.get('/processes/usual/statistics')).elements.filter(
        (each: Body) => each.completed,
      ),
    ).toEqual([]);
    expect(await verifyStore(system.databaseUrl)).toMatchObject({ code: 0 });
  });

  it('later removes an evaluation that was in flight, and the old tombstones of retention', async () => {
    const { databaseUrl } = system;
    const inFlight = 'SELECT id FROM erasures WHERE needs_second_pass LIMIT 1';
    const stored = await sql(
      databaseUrl,
      `INSERT INTO evaluations (id, org_id, decision_key, instance_id, record)
       SELECT 'late', 'none', 'greet', id, $1 FROM (${inFlight}) AS erased RETURNING 1`,
      [SECRET],
    );
    expect(stored).toHaveLength(1);
    await eventually(async () => expect(await tablesWith(databaseUrl, SECRET)).toEqual([]));

    const actors = async () =>
      (await sql(databaseUrl, 'SELECT DISTINCT actor FROM erasures')).map(({ actor }) => actor);
    expect(await actors()).toContain('retention');
    await sql(databaseUrl, "UPDATE erasures SET stored_at = stored_at - interval '31 days'");
    await eventually(async () => expect(await actors()).not.toContain('retention'));
    expect(await actors()).toContain('anonymous');
  });
});
