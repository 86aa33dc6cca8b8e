import { api } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import { NOW } from '../support/http';
import * as m from '../support/models';
import { sql, transports, useSystem } from '../support/system';

const two = m.straight('two', m.job('first'), m.job('second'));
const MIB = 1024 * 1024;

describe.each(transports)('requests over the %s bus', (transport) => {
  const system = useSystem({ transport });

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
      ['POST', '/instances', Buffer.from('{"process_key": "ö"}', 'latin1'), 400, 'not UTF-8'],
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
      ['GET', `/instances/x?at=${NOW}&at_version=1`, undefined, 400, 'not both'],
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
        const http = await system.http.sandboxWith(two);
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
      const http = await system.http.sandboxWith(two);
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

    it.each([
      ['a byte-order mark', (text: string) => Buffer.from(`\uFEFF${text}`)],
      [
        'UTF-16, as Windows shells save it',
        (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
      ],
    ])('come from a body with %s', async (_, save) => {
      const http = await system.http.sandboxWith(two);
      const body = save('{"process_key": "two",\r\n"variables": {"city": "Köln"}}\r\n');
      expect((await http.post('/instances', body)).variables).toEqual({ city: 'Köln' });
    });

    it('take typed literals, and give ISO text', async () => {
      const http = await system.http.sandboxWith(
        m.straight('p', m.script('add', 'due', 'day + duration(&quot;P1D&quot;)')),
      );
      const instance = await http.start('p', [
        { name: 'day', value: { $feel: 'date("2030-01-31")' }, value_type: 'date' },
      ]);
      expect(instance.variables).toEqual({ day: '2030-01-31', due: '2030-02-01' });
    });

    it('may outgrow a NATS message, as may models, histories and batches of jobs', async () => {
      const text = 'é'.repeat(1.5 * MIB);
      const http = await system.http.sandboxWith(
        two.replace('<process', `<!-- ${text} --><process`),
      );
      const [{ id }] = await Promise.all(times(3, () => http.start('two', { text })));

      expect(
        (await http.activate('first', 'w')).map(
          (job: api.ActivatedJob) => job.variables.text === text,
        ),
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
        const http = await system.http.sandboxWith(two, m.sizeTable(), ...starters);
        const send = () => http.send('POST', path, body, { 'idempotency-key': 'k' });

        const answers = [...(await Promise.all(times(5, send))), await send()];
        await http.advance();

        expect(answers[0]!.status).toBeLessThan(300);
        expect(new Set(answers.map(({ status, text }) => status + text)).size).toBe(1);
        expect(await http.count(list)).toBe(total);
      },
    );

    it('repeats an activation, a completion and a refusal', async () => {
      const http = await system.http.sandboxWith(two);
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
      const http = await system.http.sandboxWith(two);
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
    for (const [, name] of text.matchAll(/#\/components\/schemas\/(\w+)/g)) {
      expect(components.schemas).toHaveProperty(name!);
    }
    expect((await fetch(`${system.url}/swagger-ui/swagger-ui-bundle.js`)).status).toBe(200);
    expect(await (await fetch(`${system.url}/metrics`)).text()).toMatch(
      /millrace_http_request_seconds_count\{route="POST \/api\/v1\/instances",status="201"\} \d+/,
    );
  });
});
