import { api } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import { type Http, NOW } from '../support/http';
import * as m from '../support/models';
import { sql, transports, useSystem } from '../support/system';

const two = m.straight('two', m.job('first'), m.job('second'));
const MIB = 1024 * 1024;

describe.each(transports)('the API over the %s bus', (transport) => {
  const system = useSystem({ transport });

  async function sandboxWith(...files: string[]): Promise<Http> {
    const http = await system.http.sandbox();
    await http.deploy(...files);
    return http;
  }

  const activate = async (http: Http, worker_id: string, more?: object) =>
    (await http.post('/jobs/activate', { worker_id, topic: 'first', ...more })).items;

  describe('deployments', () => {
    it('take one XML body, a form or JSON, and make a version only of what changed', async () => {
      const http = await system.http.sandbox();
      const form = new FormData();
      form.set(
        'a',
        new Blob([Buffer.from(`\uFEFF${two.replaceAll('\n', '\r\n')}`, 'utf16le')]),
        'two.bpmn',
      );
      form.set('size.dmn', m.sizeTable());

      const first = await http.post('/deployments', two);
      const second = await http.post('/deployments', form);
      const third = await http.deploy(m.straight('two', m.job('only')), m.sizeTable());

      expect(second).toMatchObject({
        processes: first.processes,
        decisions: [{ resource: 'size.dmn' }],
      });
      expect(third).toMatchObject({
        processes: [{ key: 'two', version: 2 }],
        decisions: [{ key: 'size', version: 1 }],
      });
      expect((await http.send('GET', `/processes/${first.processes[0].id}/xml`)).text).toBe(two);
      expect((await http.start('two')).waiting_at).toEqual(['only']);
      expect(
        (await http.post('/instances', { definition_id: first.processes[0].id })).waiting_at,
      ).toEqual(['first']);
    });

    it('give concurrent ones a version each', async () => {
      const http = await system.http.sandbox();
      const all = await Promise.all(
        times(15, (n) => http.deploy(m.straight('p', m.job(`job${n}`)))),
      );
      expect(all.map((each) => each.processes[0].version).sort((a, b) => a - b)).toEqual(
        times(15, (n) => n + 1),
      );
    });

    it('are all or nothing', async () => {
      const http = await system.http.sandbox();
      const broken = m
        .straight('broken', m.job('a'))
        .replace('targetRef="a"', 'targetRef="nowhere"');
      const resources = [
        { name: 'good.bpmn', content: two },
        { name: 'bad.bpmn', content: broken },
      ];

      const { status, body } = await http.send('POST', '/deployments', { resources });

      expect(status).toBe(422);
      expect(body.errors).toContainEqual(
        expect.objectContaining({
          resource: 'bad.bpmn',
          line: expect.any(Number),
          message: expect.stringContaining('nowhere'),
        }),
      );
      expect(await http.count('/processes')).toBe(0);
    });
  });

  describe('bad input', () => {
    const entities =
      '<!DOCTYPE d [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><definitions>&b;</definitions>';
    const deep = `{"process_key":"two","variables":{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}}`;

    it.each([
      ['POST', '/deployments', '<definitions', 422, 'body'],
      ['POST', '/deployments', entities, 422, /entit|DOCTYPE/i],
      ['POST', '/deployments', '', 400, 'nothing to deploy'],
      ['POST', '/deployments', { resources: [{ name: 'a', content: `${two}\u0000` }] }, 422, 'a:'],
      ['POST', '/instances', { process_key: 'nothing' }, 404, '"nothing"'],
      ['POST', '/instances', {}, 400, 'process_key'],
      ['POST', '/instances', '{"process_key":', 400, 'not JSON'],
      ['POST', '/instances', '[]', 400, 'object'],
      ['POST', '/instances', { process_key: 'two', varaibles: {} }, 400, 'varaibles'],
      ['POST', '/instances', { process_key: 'two', variables: 3 }, 400, 'variables'],
      ['POST', '/instances', { process_key: 'two', business_key: 'a\u0000' }, 400, 'business_key'],
      [
        'POST',
        '/instances',
        { process_key: 'two', variables: { d: { $feel: 'date(' } } },
        400,
        'FEEL',
      ],
      ['POST', '/instances', { process_key: 'two', variables: { $date: 'x' } }, 400, '$date'],
      ['POST', '/instances', deep, 400, '100 levels'],
      [
        'POST',
        '/instances',
        { process_key: 'two', variables: { a: 'x'.repeat(5 * MIB) } },
        413,
        '4 MiB',
      ],
      ['POST', '/instances', { process_key: 'two', org_id: 'nowhere' }, 404, '"nowhere"'],
      ['POST', '/instances/bulk', { items: times(1001, () => ({})) }, 400, '1000'],
      ['GET', '/instances?state=asleep', undefined, 400, 'state'],
      ['GET', '/instances?proces_key=two', undefined, 400, 'proces_key'],
      ['GET', '/instances?limit=1001', undefined, 400, 'limit'],
      ['GET', '/instances?cursor=%00', undefined, 400, 'cursor'],
      ['GET', '/instances/%00', undefined, 404, 'id'],
      ['GET', '/instances/%E0', undefined, 400, 'url'],
      ['GET', '/instances/x?at=yesterday', undefined, 400, 'ISO 8601'],
      ['POST', '/instances/x/cancel', undefined, 404, '"x"'],
      ['POST', '/jobs/x.1/complete', {}, 404, '"x.1"'],
      ['POST', '/jobs/batch-x.1/complete', {}, 404, 'batch-x.1'],
      ['POST', '/incidents/x/resolve', {}, 404, '"x"'],
      ['POST', '/messages', { message_name: 'a', ttl: 'soon' }, 400, 'soon'],
      ['POST', '/signals/broadcast', { signal_name: '' }, 400, 'signal_name'],
      ['POST', '/clock/advance', { duration: '-PT1S' }, 400, 'PT1S'],
      ['POST', '/clock/advance', { duration: 'P9000Y' }, 400, /9999|P9000Y/],
      ['POST', '/orgs', { id: 'default' }, 409, 'default'],
      ['POST', '/decisions/none/evaluate', {}, 404, '"none"'],
      ['GET', '/nothing', undefined, 404, 'route'],
    ])(
      '%s %s (%#) is refused with its cause, and changes nothing',
      async (method, path, body, status, cause) => {
        const http = await sandboxWith(two);
        const count = () =>
          sql(
            system.databaseUrl,
            'SELECT (SELECT count(*) FROM log) AS log, (SELECT count(*) FROM definitions) AS definitions',
          );
        const before = await count();

        const answer = await http.send(method, path, body);

        expect(answer.body).toMatchObject({
          status,
          code: expect.any(String),
          title: expect.any(String),
        });
        expect(answer.body.detail).toMatch(cause);
        expect(answer.headers.get('content-type')).toBe('application/problem+json');
        expect(await count()).toEqual(before);
      },
    );
  });

  describe('variables', () => {
    it('keep every digit, key and character, live and by replay', async () => {
      const http = await sandboxWith(two);
      const variables = String.raw`{"z":9007199254740993,"a":0.12345678901234567890123,"nul":"\u0000\ud800","__proto__":{"x":1},"tag":{"$date":"no"}}`;

      const started = await http.send(
        'POST',
        '/instances',
        `{"process_key":"two","variables":${variables}}`,
      );

      expect(started.text).toContain(variables);
      expect((await http.send('GET', `/instances/${started.body.id}?at_version=1`)).text).toContain(
        variables,
      );
      expect(
        (await http.send('POST', '/jobs/activate', { worker_id: 'w', topic: 'first' })).text,
      ).toContain(variables);
    });

    it('take typed literals, and give ISO text', async () => {
      const http = await sandboxWith(
        m.straight('p', m.script('add', 'due', 'day + duration(&quot;P1D&quot;)')),
      );
      const instance = await http.start('p', [
        { name: 'day', value: { $feel: 'date("2030-01-31")' }, value_type: 'date' },
      ]);
      expect(instance.variables).toEqual({ day: '2030-01-31', due: '2030-02-01' });
    });

    it('may outgrow a NATS message, as may models, histories and batches of jobs', async () => {
      const text = 'é'.repeat(1.5 * MIB);
      const http = await sandboxWith(two.replace('<process', `<!-- ${text} --><process`));
      const [{ id }] = await Promise.all(times(3, () => http.start('two', { text })));

      expect(
        (await activate(http, 'w')).map((job: api.ActivatedJob) => job.variables.text === text),
      ).toEqual([true, true, true]);
      expect((await http.all(`/instances/${id}/events`))[0].data.variables.text === text).toBe(
        true,
      );
      expect((await http.send('GET', '/processes/two/xml')).text.includes(text)).toBe(true);
    });
  });

  describe('an Idempotency-Key', () => {
    it.each([
      ['/instances', { process_key: 'two' }, '/instances', 1],
      [
        '/instances/bulk',
        { items: [{ process_key: 'two' }, { process_key: 'none' }] },
        '/instances',
        1,
      ],
      ['/signals/broadcast', { signal_name: 'Go' }, '/instances', 1],
      ['/messages', { message_name: 'Mail' }, '/instances', 1],
      ['/decisions/size/evaluate', { variables: { amount: 1 } }, '/evaluations', 1],
      ['/deployments', m.straight('new'), '/processes', 4],
      ['/keys', { role: 'viewer' }, '/keys', 1],
      ['/clock/advance', { duration: 'PT1H' }, '/instances', 0],
    ])(
      'on %s gives each repeat the first answer, and does nothing',
      async (path, body, list, total) => {
        const starters = [
          m.model('a', m.line(m.start(m.signal('Go')), m.end())),
          m.model('b', m.line(m.start(m.message('Mail')), m.end())),
        ];
        const http = await sandboxWith(two, m.sizeTable(), ...starters);
        const send = () => http.send('POST', path, body, { 'idempotency-key': 'k' });

        const answers = [...(await Promise.all(times(5, send))), await send()];
        await http.advance();

        expect(answers[0]!.status).toBeLessThan(300);
        expect(new Set(answers.map(({ status, text }) => status + text)).size).toBe(1);
        expect(await http.count(list)).toBe(total);
      },
    );

    it('repeats an activation, a completion and a refusal', async () => {
      const http = await sandboxWith(two);
      await Promise.all(times(2, () => http.start('two')));
      const twice = async (path: string, body: object, between?: () => Promise<unknown>) => {
        const first = await http.send('POST', path, body, { 'idempotency-key': 'k' });
        await between?.();
        const second = await http.send('POST', path, body, { 'idempotency-key': 'k' });
        expect([second.status, second.text]).toEqual([first.status, first.text]);
        return first;
      };

      const { body } = await twice('/jobs/activate', {
        worker_id: 'w',
        topic: 'first',
        max_jobs: 1,
      });
      expect((await twice(`/jobs/${body.items[0].id}/complete`, { worker_id: 'w' })).status).toBe(
        204,
      );
      expect(
        (await twice('/instances', { process_key: 'late' }, () => http.deploy(m.straight('late'))))
          .status,
      ).toBe(404);
    });

    it('is refused for another request', async () => {
      const http = await sandboxWith(two);
      await http.send('POST', '/instances', { process_key: 'two' }, { 'idempotency-key': 'k' });
      const other = await http.send(
        'POST',
        '/instances',
        { process_key: 'two', business_key: 'b' },
        { 'idempotency-key': 'k' },
      );
      expect(other.body).toMatchObject({ status: 409, code: 'IDEMPOTENCY_KEY_REUSED' });
    });
  });

  describe('jobs', () => {
    it('go to one worker each', async () => {
      const http = await sandboxWith(two);
      await http.post('/instances/bulk', { items: times(100, () => ({ process_key: 'two' })) });
      const taken = await Promise.all(times(12, (n) => activate(http, `w${n}`)));
      expect(taken.flat()).toHaveLength(100);
      expect(new Set(taken.flat().map((job) => job.id)).size).toBe(100);
    });

    it('pass to another worker when the lock runs out, and then refuse the first', async () => {
      const http = await sandboxWith(two);
      await http.start('two');
      const [job] = await activate(http, 'slow', { lock_ms: 1000 });
      await http.post(`/jobs/${job.id}/extend`, { worker_id: 'slow', lock_ms: 5000 });

      await http.advance('PT4S');
      expect(await activate(http, 'fast')).toEqual([]);
      await http.advance('PT1S');
      expect(await activate(http, 'fast')).toMatchObject([{ id: job.id }]);

      for (const body of [{ worker_id: 'slow' }, {}]) {
        expect((await http.send('POST', `/jobs/${job.id}/complete`, body)).body.code).toBe(
          'JOB_LOCKED_BY_ANOTHER_WORKER',
        );
      }
      const results = await http.post('/jobs/complete', {
        worker_id: 'fast',
        items: [{ id: job.id }, { id: job.id }, { name: 1 }],
      });
      expect(results.items.map((item: { status: number }) => item.status)).toEqual([204, 404, 400]);
    });

    it('come back after a back-off, and end in an incident that can be resolved', async () => {
      const http = await sandboxWith(two);
      const { id } = await http.start('two');
      const [job] = await activate(http, 'a');
      await http.post(`/jobs/${job.id}/fail`, { worker_id: 'a', backoff_ms: 1000 });
      expect(await activate(http, 'b')).toEqual([]);
      await http.advance('PT1S');
      expect(await activate(http, 'b')).toMatchObject([{ retries: 2 }]);

      await http.post(`/jobs/${job.id}/fail`, {
        worker_id: 'b',
        retries: 0,
        error_message: 'no \u0000 stock',
      });

      const [incident] = await http.all('/incidents');
      expect(incident).toMatchObject({
        instance_id: id,
        element_id: 'first',
        message: expect.stringContaining('no \uFFFD stock'),
      });
      expect(await http.count('/instances?has_incident=true')).toBe(1);
      await http.post(`/incidents/${incident.id}/resolve`);
      expect(await activate(http, 'c')).toHaveLength(1);
      expect(await http.count('/instances?has_incident=true')).toBe(0);
    });

    it('end a long poll, as the end of an instance does', async () => {
      const http = await sandboxWith(m.straight('one', m.job('first')));
      const poll = activate(http, 'w', { wait_ms: 600_000 });
      const started = http.start('one', {}, { wait_ms: 600_000 });

      await http.post(`/jobs/${(await poll)[0].id}/complete`, {
        worker_id: 'w',
        variables: { done: true },
      });

      expect(await started).toMatchObject({ state: 'completed', variables: { done: true } });
    });

    it('of a suspended instance wait until it is resumed', async () => {
      const http = await sandboxWith(two);
      const { id } = await http.start('two');
      const [job] = await http.all('/jobs');

      expect((await http.post(`/instances/${id}/suspend`)).state).toBe('suspended');
      expect(await activate(http, 'w')).toEqual([]);
      expect((await http.send('POST', `/jobs/${job.id}/complete`)).status).toBe(409);
      await http.post(`/instances/${id}/resume`);
      expect(await activate(http, 'w')).toHaveLength(1);
    });
  });

  it('lists, claims and completes user tasks', async () => {
    const http = await sandboxWith(
      m.straight(
        'p',
        m.userTask('approve', 'name="Approve" camunda:candidateGroups="sales,legal"'),
      ),
    );
    const { id } = await http.start('p', { amount: 3 });
    const [task] = await http.all('/tasks?candidate_group=legal');
    expect(await http.get(`/tasks/${task.id}`)).toMatchObject({
      instance_id: id,
      name: 'Approve',
      variables: { amount: 3 },
    });
    expect(await http.count('/tasks?candidate_group=leg')).toBe(0);

    await http.post(`/tasks/${task.id}/claim`, { assignee: 'clerk-1' });
    expect(
      (await http.send('POST', `/tasks/${task.id}/claim`, { assignee: 'clerk-2' })).status,
    ).toBe(409);
    expect(await http.count('/tasks?assignee=clerk-1')).toBe(1);
    await http.post(`/tasks/${task.id}/complete`, { variables: { approved: true } });

    expect(await http.get(`/instances/${id}`)).toMatchObject({
      state: 'completed',
      variables: { approved: true },
    });
    expect((await http.send('POST', `/instances/${id}/cancel`)).status).toBe(409);
  });

  it('pages lists in both orders, with their totals', async () => {
    const http = await sandboxWith(two);
    const { items } = await http.post('/instances/bulk', {
      items: times(7, (n) => ({ process_key: 'two', business_key: n % 2 })),
    });
    const ids = items.map((item: api.Instance) => item.id);
    await http.post(`/instances/${ids[0]}/cancel`);
    const walk = async (path: string, field: string) => {
      const found = [];
      for (let cursor = ''; cursor !== null;) {
        const page = await http.get(`${path}&limit=3&cursor=${cursor}`);
        found.push(...page.items.map((item: Record<string, unknown>) => item[field]));
        cursor = page.next_cursor;
      }
      return found;
    };

    expect(await walk('/instances?order=asc', 'id')).toEqual(ids);
    expect(await walk('/instances?order=desc', 'id')).toEqual(ids.toReversed());
    expect([
      await http.count('/instances?state=active'),
      await http.count('/instances?business_key=1'),
    ]).toEqual([6, 3]);
    const versions = times((await http.get(`/instances/${ids[0]}`)).version, (n) => n + 1);
    expect(await walk(`/instances/${ids[0]}/events?order=asc`, 'version')).toEqual(versions);
    expect(await walk(`/instances/${ids[0]}/events?order=desc`, 'version')).toEqual(
      versions.toReversed(),
    );
  });

  it('gives back each earlier state by replay, and counts by element', async () => {
    const http = await sandboxWith(two);
    const seen = [await http.start('two', { n: 0 })];
    const path = `/instances/${seen[0].id}`;
    for (const n of [1, 2]) {
      await http.advance('PT1H');
      await http.post(`/jobs/${(await http.all('/jobs'))[0].id}/complete`, { variables: { n } });
      seen.push(await http.get(path));
    }

    for (const state of seen)
      expect(await http.get(`${path}?at_version=${state.version}`)).toEqual(state);
    for (let version = 1; version <= seen[2].version; version++) {
      expect(api.instance.parse(await http.get(`${path}?at_version=${version}`)).version).toBe(
        version,
      );
    }
    expect(await http.get(`${path}?at=2030-01-07T11:30:00+01:00`)).toEqual(seen[1]);
    expect((await http.send('GET', `${path}?at_version=${seen[2].version + 1}`)).status).toBe(404);
    const statistics = await http.get('/processes/two/statistics');
    expect(statistics.instances).toEqual({ completed: 1 });
    expect(statistics.elements).toContainEqual({
      element_id: 'first',
      active: 0,
      completed: 1,
      incidents: 0,
      mean_duration_ms: 3_600_000,
    });
  });

  it('says who caused each event, and with which request', async () => {
    const http = await sandboxWith(
      m.straight('p', m.job('first'), m.catching('pause', m.timer('Duration', 'PT1S'))),
    );
    const { body } = await http.send(
      'POST',
      '/instances',
      { process_key: 'p' },
      { 'x-request-id': 'r-1' },
    );
    await http.post(`/jobs/${(await activate(http, 'packer'))[0].id}/complete`, {
      worker_id: 'packer',
    });
    await http.advance('PT1S');

    const events = await http.all(`/instances/${body.id}/events`);
    expect(events[0]).toMatchObject({
      version: 1,
      type: 'InstanceStarted',
      type_version: 1,
      at: NOW,
      request_id: 'r-1',
    });
    expect([...new Set(events.map((event) => event.actor))]).toEqual([
      'anonymous',
      'anonymous/worker:packer',
      'timer',
    ]);
  });

  it('moves an instance to a new version, after a dry run that changes nothing', async () => {
    const http = await sandboxWith(two);
    const before = await http.start('two');
    const [next] = (await http.deploy(m.straight('two', m.job('renamed'), m.userTask('added'))))
      .processes;
    const migrate = (more: object) =>
      http.send('POST', `/instances/${before.id}/migrate`, { definition_id: next.id, ...more });
    const mapping = { first: 'renamed' };

    expect((await migrate({})).body.detail).toContain('first');
    expect((await migrate({ mapping, dry_run: true })).body.waiting_at).toEqual(['renamed']);
    expect(await http.get(`/instances/${before.id}`)).toEqual(before);
    await migrate({ mapping });
    await http.post(`/jobs/${(await http.all('/jobs?element_id=renamed'))[0].id}/complete`);

    expect(await http.get(`/instances/${before.id}`)).toMatchObject({
      definition_id: next.id,
      waiting_at: ['added'],
    });
    expect((await http.all(`/instances/${before.id}/events`)).map((event) => event.type)).toContain(
      'InstanceMigrated',
    );
    expect(await http.get(`/instances/${before.id}?at_version=${before.version}`)).toEqual(before);
  });

  describe('decisions', () => {
    it('have versions, and fail with the reason', async () => {
      const http = await sandboxWith(m.sizeTable(100));
      await http.deploy(m.sizeTable(10));
      const evaluate = (amount: number, version?: number) =>
        http.send('POST', '/decisions/size/evaluate', { variables: { amount }, version });

      expect((await evaluate(50)).body).toMatchObject({
        result: 'large',
        version: 2,
        matched_rules: [{ rule_id: 'large', index: 2 }],
      });
      expect((await evaluate(50, 1)).body.result).toBe('small');
      expect((await evaluate(5000)).body).toMatchObject({
        status: 422,
        detail: expect.stringContaining('5000'),
      });
    });

    it('leave a record that the history links to', async () => {
      const http = await sandboxWith(m.sizeTable(), m.straight('p', m.decide('kind', 'size')));
      const { id } = await http.start('p', { amount: 7 }, { wait_ms: 60_000 });

      const { data } = (await http.all(`/instances/${id}/events`)).find(
        (event) => event.type === 'DecisionEvaluated',
      );

      expect(await http.get(`/evaluations/${data.evaluation_id}`)).toMatchObject({
        instance_id: id,
        element_id: 'kind',
        variables: { amount: 7 },
        result: 'small',
        matched_rules: [{ rule_id: 'small' }],
      });
    });
  });

  it('gives a cluster one job, with a result for each member, and releases it by hand', async () => {
    const ship = m.job('first', m.batched(5, 'name="thresholdRule" threshold="5" timeout="PT1H"'));
    const http = await sandboxWith(m.straight('p', ship));
    const ids: string[] = [];
    for (const n of [0, 1, 2]) ids.push((await http.start('p', { n })).id);
    await http.advance();
    const [cluster] = await http.all('/batches');
    expect(cluster).toMatchObject({
      state: 'init',
      size: 3,
      instance_ids: ids,
      activates_at: '2030-01-07T10:00:00.000Z',
    });

    await http.post(`/batches/${cluster.id}/release`);
    await http.advance();
    const [job] = await activate(http, 'w');
    await http.post(`/instances/${ids[0]}/cancel`);
    await http.advance();
    expect(await activate(http, 'other')).toEqual([]);
    const members = [
      { instance_id: ids[1], variables: { place: 1 } },
      { instance_id: ids[2], error: 'LOST' },
    ];
    await http.post(`/jobs/${job.id}/complete`, {
      worker_id: 'w',
      variables: { truck: 4 },
      members,
    });
    await http.advance();

    expect(job.batch).toEqual({
      id: cluster.id,
      members: ids.map((id, n) => ({ instance_id: id, variables: { n } })),
    });
    expect(await http.all('/instances')).toMatchObject([
      { state: 'cancelled' },
      { state: 'completed', variables: { truck: 4, place: 1 } },
      { state: 'failed' },
    ]);
    const released = (await http.all(`/instances/${ids[1]}/events`)).find(
      (event) => event.type === 'BatchReleased',
    );
    expect(released.data).toMatchObject({ cluster_id: cluster.id, reason: 'manual' });
    expect(await http.all('/batches')).toEqual([]);
  });

  it('describes every route in OpenAPI, and counts its work for Prometheus', async () => {
    const text = await (await fetch(`${system.url}/openapi.json`)).text();
    const { paths, components } = JSON.parse(text);
    const operations = Object.values<object>(paths).flatMap((path) =>
      Object.values(path).map((each) => each.operationId),
    );

    expect(operations.sort()).toEqual(Object.keys(api.routes).sort());
    expect(
      paths['/api/v1/jobs/activate'].post.requestBody.content['application/json'].schema.required,
    ).toEqual(['worker_id', 'topic']);
    for (const [, name] of text.matchAll(/#\/components\/schemas\/(\w+)/g))
      expect(components.schemas).toHaveProperty(name!);
    expect((await fetch(`${system.url}/swagger-ui/swagger-ui-bundle.js`)).status).toBe(200);
    expect(await (await fetch(`${system.url}/metrics`)).text()).toMatch(
      /millrace_http_request_seconds_count\{route="POST \/api\/v1\/instances",status="201"\} \d+/,
    );
  });
});
