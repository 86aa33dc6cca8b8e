import { api } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import { operate } from '../history/support';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';

const system = useSharedSystem();

const three = m.straight('three', m.job('a'), m.job('b'), m.job('c'));
const sub = (id, ...elements) =>
  `<subProcess id="${id}">${m.line(m.start('', `${id}_start`), ...elements)}</subProcess>`;
const each = m.straight(
  'each',
  m.containing(sub('line', m.job('pick'), m.job('pack')), m.forEach('item')),
  m.job('ship'),
);
const move = (from, to) => ({ terminate: [{ element_id: from }], activate: [{ element_id: to }] });
const openJobs = async (http) => (await http.all('/jobs')).map((job) => job.element_id).sort();

describe('modify', () => {
  it('moves a token, and records who did it and why', async () => {
    const http = await system.http.sandboxWith(three);
    const { id, version } = await http.start('three');
    const body = { ...move('a', 'c'), variables: { skipped: true }, reason: 'Done by hand' };

    const preview = await http.post(`/instances/${id}/modify`, { ...body, dry_run: true });
    expect(preview).toMatchObject({
      waiting_at: ['c'],
      variables: { skipped: true },
      warnings: [],
    });
    expect(await http.get(`/instances/${id}`)).toMatchObject({ version, waiting_at: ['a'] });
    expect(await openJobs(http)).toEqual(['a']);

    expect(api.instance.parse(await http.post(`/instances/${id}/modify`, body))).toEqual(preview);
    expect(await openJobs(http)).toEqual(['c']);
    const events = await http.all(`/instances/${id}/events`);
    expect(events[version]).toMatchObject({
      type: 'InstanceModified',
      actor: expect.stringMatching(/^(admin|anonymous)$/),
      data: { reason: 'Done by hand', activate: ['c'] },
    });
  });

  it('changes nothing if any part is refused, and lists every reason', async () => {
    const http = await system.http.sandboxWith(three);
    const before = await http.start('three');
    const { status, body } = await http.send('POST', `/instances/${before.id}/modify`, {
      terminate: [{ element_id: 'a' }, { element_id: 'b' }, { token: '99' }],
      activate: [{ element_id: 'c' }, { element_id: 'nowhere' }],
      variables: { x: 1 },
    });
    expect([status, body.code, body.errors.length]).toEqual([409, 'MODIFICATION_REFUSED', 3]);
    expect(await http.get(`/instances/${before.id}`)).toEqual(before);
  });

  it.each([
    ['nothing', {}],
    ['an element and a token in one item', { terminate: [{ element_id: 'a', token: 1 }] }],
    ['a token that is no number', { terminate: [{ token: 'a' }] }],
    ['a misspelt field', { activate: [{ element_id: 'a', vars: {} }] }],
    ['too many items', { activate: times(101, () => ({ element_id: 'a' })) }],
  ])('answers 400 to %s', async (_, body) => {
    const http = await system.http.sandboxWith(three);
    const { id } = await http.start('three');
    expect((await http.send('POST', `/instances/${id}/modify`, body)).status).toBe(400);
  });

  it('takes effect once for a repeated request', async () => {
    const http = await system.http.sandboxWith(three);
    const { id } = await http.start('three');
    const body = { activate: [{ element_id: 'b' }] };
    const send = () =>
      http.send('POST', `/instances/${id}/modify`, body, { 'idempotency-key': 'k' });
    expect((await send()).body).toEqual((await send()).body);
    expect(await openJobs(http)).toEqual(['a', 'b']);
  });

  it('answers a repeated dry run with the preview again', async () => {
    const http = await system.http.sandboxWith(three);
    const { id } = await http.start('three');
    const body = { ...move('a', 'c'), dry_run: true };
    const send = () =>
      http.send('POST', `/instances/${id}/modify`, body, { 'idempotency-key': 'k' });
    expect([(await send()).body.waiting_at, (await send()).body.waiting_at]).toEqual([
      ['c'],
      ['c'],
    ]);
  });

  it('ends the called instance of a terminated call, and does not let it end by itself', async () => {
    const http = await system.http.sandboxWith(
      three,
      m.straight('caller', m.call('call', 'three'), m.job('after')),
    );
    const { id } = await http.start('caller');
    await http.advance();
    const [child] = await http.all(`/instances?parent_id=${id}`);
    const emptied = { terminate: [{ element_id: 'a' }] };
    const refusal = await http.send('POST', `/instances/${child.id}/modify`, emptied);
    expect([refusal.status, refusal.body.detail]).toEqual([409, expect.stringContaining(id)]);

    await http.post(`/instances/${id}/modify`, move('call', 'after'));
    await http.advance();
    expect((await http.get(`/instances/${child.id}`)).state).toBe('terminated');
    expect(await openJobs(http)).toEqual(['after']);
  });

  it('takes a member out of its batch, and the others go on without it', async () => {
    const batch = m.job('bake', m.batched(2, 'name="thresholdRule" threshold="2" timeout="PT1H"'));
    const http = await system.http.sandboxWith(m.straight('oven', batch, m.job('sell')));
    const leaver = await http.start('oven', { group: 1 });
    await http.advance();
    await http.post(`/instances/${leaver.id}/modify`, move('bake', 'sell'));
    await http.advance();
    const others = [await http.start('oven', { group: 1 }), await http.start('oven', { group: 1 })];
    await http.advance();

    const [job] = await http.activate('bake', 'w');
    expect(job.batch.members.map((member) => member.instance_id)).toEqual(
      others.map(({ id }) => id),
    );
    await http.post(`/jobs/${job.id}/complete`, { worker_id: 'w' });
    await http.advance();
    expect(await openJobs(http)).toEqual(['sell', 'sell', 'sell']);
  });

  it('moves the token in each of thousands of inner instances, in slices', async () => {
    const http = await system.http.sandboxWith(each);
    const { id } = await http.start('each', { items: times(3000, (n) => n) });
    await http.post(`/instances/${id}/modify`, move('pick', 'pack'));
    expect([await http.count('/jobs?topic=pick'), await http.count('/jobs?topic=pack')]).toEqual([
      0, 3000,
    ]);
  });
});

describe('tokens and local variables', () => {
  it('lists the tokens in pages, with their scopes and local variables', async () => {
    const http = await system.http.sandboxWith(each);
    const { id } = await http.start('each', { items: ['x', 'y'] });
    const all = await http.all(`/instances/${id}/tokens`);
    const [body, first] = all.map((token) => api.tokenDetail.parse(token));
    expect(all.map((token) => token.element_id)).toEqual(['line', 'line', 'line', 'pick', 'pick']);
    expect(body).toMatchObject({ kind: 'loop', scope: null, index: null, variables: {} });
    expect(first).toMatchObject({ scope: body.id, index: 0, variables: { item: 'x' } });

    const path = `/instances/${id}/tokens?element_id=line&limit=2`;
    const page = await http.get(path);
    expect(page).toMatchObject({ total: 3, items: all.slice(0, 2) });
    expect(await http.get(`${path}&cursor=${page.next_cursor}`)).toEqual({
      items: [all[2]],
      total: 3,
      next_cursor: null,
    });
    expect((await http.send('GET', `${path}&cursor=x`)).status).toBe(400);
  });

  it('sets the variables of one token, which only its own job sees', async () => {
    const http = await system.http.sandboxWith(each);
    const { id } = await http.start('each', { items: ['x', 'y'] });
    const [, , second] = await http.all(`/instances/${id}/tokens`);
    const set = (body) =>
      http.send('POST', `/instances/${id}/variables`, { variables: { item: 'z' }, ...body });

    expect((await set({ token: second.id })).body.variables).toEqual({ items: ['x', 'y'] });
    const jobs = await http.activate('pick', 'w');
    expect(jobs.map((job) => job.variables.item)).toEqual(['x', 'z']);

    const refusals = [
      await set({ element_id: 'pick' }),
      await set({ element_id: 'ship' }),
      await set({ token: 99 }),
      await set({ token: second.id, element_id: 'line' }),
    ];
    expect(refusals.map(({ status, body }) => `${status} ${body.code}`)).toEqual([
      '409 AMBIGUOUS_ELEMENT',
      '404 TOKEN_NOT_FOUND',
      '404 TOKEN_NOT_FOUND',
      '400 INVALID_REQUEST',
    ]);
  });
});

describe('starting', () => {
  it('starts at the given elements, and stores nothing if one is wrong', async () => {
    const http = await system.http.sandboxWith(three);
    const refused = await http.send('POST', '/instances', {
      process_key: 'three',
      start_at: ['b', 'start'],
    });
    expect([refused.status, refused.body.code]).toEqual([422, 'INVALID_START_AT']);
    expect(await http.count('/instances')).toBe(0);
    expect((await http.start('three', {}, { start_at: ['b', 'c'] })).waiting_at).toEqual([
      'b',
      'c',
    ]);
  });

  it('starts one instance for a target, which follows its record', async () => {
    const http = await system.http.sandboxWith(three);
    const body = { process_key: 'three', target: { type: 'Order', id: 7 } };
    const { id, target } = await http.post('/instances', body);
    expect(target).toEqual({ type: 'Order', id: '7' });
    expect((await http.send('POST', '/instances', body)).body.code).toBe('TARGET_HAS_INSTANCE');
    await http.post('/records', { type: 'Order', id: '7', change: 'updated', data: { n: 1 } });
    await http.advance();
    expect((await http.get(`/instances/${id}`)).variables.record).toMatchObject({ n: 1 });
  });
});

describe('timers', () => {
  const sleeper = m.straight(
    'sleeper',
    m.catching('nap', m.timer('Duration', 'PT1H')),
    m.job('up'),
  );

  it('lists timers, and fires a rescheduled one at its new time only', async () => {
    const http = await system.http.sandboxWith(sleeper);
    const [late, early] = [await http.start('sleeper'), await http.start('sleeper')];
    const timerOf = async ({ id }) => (await http.get(`/timers?instance_id=${id}`)).items[0];
    expect(api.timer.parse(await timerOf(late))).toMatchObject({
      instance_id: late.id,
      element_id: 'nap',
      due_at: '2030-01-07T10:00:00.000Z',
    });
    const reschedule = async (instance, due_at) =>
      http.send('POST', `/timers/${(await timerOf(instance)).id}/reschedule`, { due_at });
    expect((await reschedule(late, 'soon')).status).toBe(400);
    expect((await reschedule(late, '2030-01-07T12:00:00Z')).status).toBe(204);
    await reschedule(early, '2001-01-01T00:00:00Z');
    const awake = async (duration) => {
      await http.advance(duration);
      return (await http.all('/jobs')).map((job) => job.instance_id);
    };

    expect(await awake('PT0S')).toEqual([early.id]);
    expect(await awake('PT2H')).toEqual([early.id]);
    expect(await awake('PT1H')).toEqual([early.id, late.id]);
    expect(await http.count('/timers')).toBe(0);
  });

  it("does not find another org's timer", async () => {
    const http = await system.http.sandboxWith(sleeper);
    await http.start('sleeper');
    const [{ id }] = await http.all('/timers');
    const other = await system.http.sandbox();
    const body = { due_at: '2030-01-07T09:00:00Z' };
    expect(await other.count('/timers')).toBe(0);
    expect((await other.send('POST', `/timers/${id}/reschedule`, body)).body.code).toBe(
      'TIMER_NOT_FOUND',
    );
  });
});

describe('restart', () => {
  async function atB() {
    const http = await system.http.sandboxWith(three);
    const first = await http.start('three', { n: 0 }, { business_key: 'k' });
    const completeNext = async (variables) => {
      const [job] = await http.all(`/jobs?instance_id=${first.id}`);
      await http.post(`/jobs/${job.id}/complete`, { variables });
    };
    await completeNext({ n: 1 });
    const restart = (body = {}) => http.post(`/instances/${first.id}/restart`, body);
    return { http, first, completeNext, restart };
  }

  it('starts a new instance where a cancelled one was, and leaves that one as it is', async () => {
    const { http, first, restart } = await atB();
    const cancelled = await http.post(`/instances/${first.id}/cancel`);
    const { id, ...restarted } = await restart();
    expect(restarted).toMatchObject({ waiting_at: ['b'], variables: { n: 1 }, business_key: 'k' });
    expect(await http.all('/jobs')).toMatchObject([{ instance_id: id, element_id: 'b' }]);
    expect(await http.get(`/instances/${first.id}`)).toEqual(cancelled);
    expect((await http.all(`/instances/${id}/events`))[1].data.source_id).toBe(first.id);
  });

  it('continues from every version of a completed instance, and by default from its beginning', async () => {
    const { http, first, completeNext, restart } = await atB();
    await completeNext({ n: 2 });
    await completeNext({ n: 3 });
    const { version } = await http.get(`/instances/${first.id}`);
    const places = [];
    for (let at_version = 1; at_version <= version; at_version++) {
      const { waiting_at, variables } = await restart({ at_version });
      places.push(`${waiting_at}${variables.n}`);
    }
    expect([...new Set(places)]).toEqual(['a0', 'b1', 'c2']);
    expect(await restart()).toMatchObject({ waiting_at: ['a'], variables: { n: 0 } });
    const beyond = { at_version: version + 1 };
    expect((await http.send('POST', `/instances/${first.id}/restart`, beyond)).status).toBe(404);
  });

  it('runs the version that is asked for, if the positions exist there', async () => {
    const { http, first, restart } = await atB();
    const { processes } = await http.deploy(m.straight('three', m.job('renamed')));
    const definition_id = processes[0].id;
    const refusal = await http.send('POST', `/instances/${first.id}/restart`, { definition_id });
    expect([refusal.status, refusal.body.errors[0].element_id]).toEqual([409, 'b']);
    expect(await restart({ definition_id, mapping: { b: 'renamed' } })).toMatchObject({
      definition_id,
      waiting_at: ['renamed'],
    });
    expect((await restart()).definition_id).toBe(first.definition_id);
  });

  it('begins where an instance began that was started at an element, or restarted', async () => {
    const { http, restart } = await atB();
    for (const { id } of [await restart(), await http.start('three', {}, { start_at: ['b'] })]) {
      const again = await http.post(`/instances/${id}/restart`, { at_version: 1 });
      expect(again.waiting_at).toEqual(['b']);
    }
  });

  it('begins at the start event that was triggered', async () => {
    const triggered = m.model('t', m.line(m.start(m.message('go')), m.job('a'), m.end()));
    const http = await system.http.sandboxWith(triggered);
    await http.post('/messages', { message_name: 'go', variables: { n: 1 } });
    const [{ id }] = await http.all('/instances');
    const restarted = await http.post(`/instances/${id}/restart`, { at_version: 1 });
    expect(restarted).toMatchObject({ waiting_at: ['a'], variables: { n: 1 } });
  });
});

describe('migrate', () => {
  it('gives the same warnings in a dry run, and resets timers if asked', async () => {
    const version = (duration) => m.straight('p', m.catching('nap', m.timer('Duration', duration)));
    const http = await system.http.sandboxWith(version('PT1H'));
    const [kept, reset] = [await http.start('p'), await http.start('p')];
    const definition_id = (await http.deploy(version('PT5H'))).processes[0].id;
    const migrate = ({ id }, more) =>
      http.post(`/instances/${id}/migrate`, { definition_id, ...more });

    const { warnings } = await migrate(kept, { dry_run: true });
    expect(warnings).toMatchObject([
      { element_id: 'nap', message: expect.stringContaining('reset_timers') },
    ]);
    expect((await migrate(kept, {})).warnings).toEqual(warnings);
    expect((await migrate(reset, { reset_timers: true })).warnings).toEqual([]);
    expect((await http.all('/timers')).map(({ due_at }) => due_at.slice(11, 16))).toEqual([
      '10:00',
      '14:00',
    ]);
  });

  it('takes a buffered message that has the new correlation key', async () => {
    const version = (key) =>
      m
        .straight('p', m.catching('wait', m.message('paid')))
        .replace(
          'name="paid"/>',
          `name="paid"><extensionElements><zeebe:subscription correlationKey="=${key}"/></extensionElements></message>`,
        );
    const http = await system.http.sandboxWith(version('customer'));
    const { id } = await http.start('p', { order: 'o1', customer: 'c1' });
    await http.post('/messages', { message_name: 'paid', correlation_key: 'o1', ttl: 'PT1H' });
    const definition_id = (await http.deploy(version('order'))).processes[0].id;
    await http.post(`/instances/${id}/migrate`, { definition_id });
    await http.advance();
    expect((await http.get(`/instances/${id}`)).state).toBe('completed');
  });

  it('moves a task into a new sub-process, and keeps the statistics right', async () => {
    const http = await system.http.sandboxWith(m.straight('p', m.userTask('a')));
    const { id } = await http.start('p');
    const definition_id = (await http.deploy(m.straight('p', sub('s', m.userTask('a')))))
      .processes[0].id;
    await http.post(`/instances/${id}/migrate`, { definition_id });
    const { elements } = await http.get(`/processes/${definition_id}/statistics`);
    expect(elements.map((each) => `${each.element_id} ${each.active}`).sort()).toEqual([
      'a 1',
      's 1',
    ]);
    await http.post(`/tasks/${(await http.all('/tasks'))[0].id}/complete`);
    expect((await http.get(`/instances/${id}`)).state).toBe('completed');
  });
});

describe('migrating to another process', () => {
  it('is refused while that process has an active instance for the target', async () => {
    const http = await system.http.sandboxWith(three, m.straight('other', m.job('a')));
    const target = { type: 'order', id: '17' };
    const { id } = await http.start('three', {}, { target });
    const holder = await http.start('other', {}, { target });
    const { definition_id } = holder;

    for (const dry_run of [true, false]) {
      const answer = await http.send('POST', `/instances/${id}/migrate`, {
        definition_id,
        dry_run,
      });
      expect([answer.status, answer.body.code]).toEqual([409, 'TARGET_HAS_INSTANCE']);
    }
    const operation = await operate(http, 'migrate', { ids: [id, holder.id] }, { definition_id });
    expect(operation).toMatchObject({ state: 'completed', succeeded: 1, failed: 1 });

    await http.post(`/instances/${holder.id}/cancel`);
    const migrated = await http.post(`/instances/${id}/migrate`, { definition_id });
    expect(migrated.process_key).toBe('other');
  });

  it('lets only one of several concurrent migrations take the target', async () => {
    const keys = ['p', 'q', 'r'];
    const http = await system.http.sandboxWith(
      three,
      ...keys.map((key) => m.straight(key, m.job('a'))),
    );
    const target = { type: 'order', id: '17' };
    const started = await Promise.all(keys.map((key) => http.start(key, {}, { target })));
    const body = { definition_id: (await http.get('/processes/three')).id };

    const answers = await Promise.all(
      started.map(({ id }) => http.send('POST', `/instances/${id}/migrate`, body)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
  });
});

describe('an operation', () => {
  it('is refused if its parameters name another org than the one that it would change', async () => {
    const http = await system.http.sandboxWith(three);
    const parameters = { org_id: 'elsewhere' };
    const body = { action: 'cancel', filter: { process_key: 'three' }, parameters };
    const answer = await http.send('POST', '/operations', body);
    expect([answer.status, answer.body.detail]).toEqual([400, expect.stringContaining('org_id')]);
  });
});
