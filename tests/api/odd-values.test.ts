import { api } from '@millrace/contracts';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { type Answer, type Http } from '../support/http';
import * as m from '../support/models';
import { millrace } from '../support/processes';
import { useSystem } from '../support/system';

/** As JSON text, since some are no JavaScript values. */
const ODD_VALUES = [
  ...['null', 'true', '0', '-1', '0.5', '2147483648', '9007199254740993', '1e400', '-1e-400'],
  ...[
    '[]',
    '[null]',
    '[{}]',
    '{}',
    '{"__proto__":{"a":1}}',
    '{"$feel":1}',
    '{"a":{"$number":"x"}}',
  ],
  ...[
    ...['', ' ', '\0', '\ud800', '\';--"\\%_:x$1', 'batch-1.1', '__proto__', '€'.repeat(255)],
    ...[
      'x'.repeat(5000),
      'P99999999Y',
      'PT0.0001S',
      '0000-01-01T00:00:00Z',
      '9999-12-31T23:59:59-12:00',
    ],
    ...['9999999999', '9999999999999999_x'],
  ].map((text) => JSON.stringify(text)),
];

const batch = m.job('ship', m.batched(2, 'name="thresholdRule" threshold="2" timeout="PT1H"'));
const everything = m.model(
  'p',
  m.line(m.start(), '<parallelGateway id="fork"/>', m.job('work')),
  ...[
    m.userTask('approve'),
    m.decide('kind', 'size'),
    m.catching('hear', m.signal('a')),
    m.catching('nap', m.timer('Duration', 'P1Y')),
    batch,
  ].map(
    (element, index) =>
      `${element}<sequenceFlow id="f${index}" sourceRef="fork" targetRef="${/id="(\w+)"/.exec(element)![1]}"/>`,
  ),
);

const BODIES: Record<string, object> = {
  advanceClock: { duration: 'PT0S' },
  createKey: { role: 'viewer' },
  deploy: { resources: [{ name: 'a', content: m.straight('own') }] },
  startInstance: { process_key: 'quick' },
  startInstances: { items: [{ process_key: 'quick' }] },
  setVariables: { variables: {} },
  migrateInstance: { definition_id: 'x' },
  modifyInstance: { activate: [{ element_id: 'work' }] },
  rescheduleTimer: { due_at: '2031-01-01T00:00:00Z' },
  createOperation: { action: 'resume', filter: { process_key: 'none' } },
  setRetention: { history: null },
  claimTask: { assignee: 'a' },
  activateJobs: { worker_id: 'w', topic: 'work', max_jobs: 1 },
  completeJobs: { items: [] },
  throwError: { code: 'E' },
  extendLock: { lock_ms: 1 },
  releaseJobs: { worker_id: 'w', ids: ['x'] },
  endJobStream: { id: 's', worker_id: 'w', topic: 't' },
  broadcastSignal: { signal_name: 'a' },
  publishMessage: { message_name: 'a', ttl: 'PT1S' },
  reportRecord: { type: 't', id: '1', change: 'created', data: {} },
  evaluateDecision: { variables: { amount: 1 } },
};

describe('an odd value in any field, parameter or id', () => {
  const system = useSystem();

  /** Something that the route can act on. It is made anew once a request has used it up. */
  async function pathOf(http: Http, route: api.Route): Promise<string> {
    // With a job to take, no long poll waits.
    if (route === api.routes.activateJobs) await http.start('p');
    if (!route.path.includes(':')) return route.path;
    const list = route.path.split('/')[1]!;
    const filter = list === 'instances' ? '&state=active' : '';
    for (;;) {
      const [found] = (await http.get(`/${list}?limit=1&order=desc${filter}`)).items;
      if (found) return route.path.replace(/:\w+/, found.key ?? found.id);
      await http.start('p', { amount: 5000 });
      await http.post('/keys', { role: 'viewer' });
      await http.post('/operations', BODIES.createOperation);
      await http.advance();
    }
  }

  async function* oddAnswers(http: Http, name: string, route: api.Route) {
    const body = route.body ? JSON.stringify(BODIES[name] ?? {}) : undefined;
    const fields = Object.keys((route.body as z.ZodObject | undefined)?.shape ?? {});
    yield ['nothing odd', await http.send(route.method, await pathOf(http, route), body)] as const;
    for (const json of ODD_VALUES) {
      const text = encodeURIComponent(
        json.startsWith('"') ? JSON.parse(json).toWellFormed() : json,
      );
      const send = async (what: string, path: string, content = body) =>
        [`${what} = ${json.slice(0, 40)}`, await http.send(route.method, path, content)] as const;

      if (route.path.includes(':') && text) yield send('id', route.path.replace(/:\w+/, text));
      for (const parameter of Object.keys(route.query?.shape ?? {})) {
        yield send(parameter, `${await pathOf(http, route)}?${parameter}=${text}`);
      }
      for (const field of fields) {
        const odd = JSON.stringify({ ...BODIES[name], [field]: '@' }).replace('"@"', () => json);
        yield send(field, await pathOf(http, route), odd);
      }
    }
  }

  function faultOf(route: api.Route, { status, text, body }: Answer): string | undefined {
    if (status >= 500) return text;
    const schema = [route.status, route.dryRunStatus].includes(status)
      ? route.answer
      : api.problemDetails;
    const parsed = schema?.safeParse(body ?? text);
    return parsed?.error && `${status}: ${z.prettifyError(parsed.error)}`;
  }

  it.each(Object.entries<api.Route>(api.routes))(
    'gets a refusal from %s, or the answer that it describes',
    async (name, route) => {
      const http = await system.http.sandboxWith(everything, m.straight('quick'), m.sizeTable());
      await http.start('p', { amount: 5000 });
      await http.advance();

      const faults: string[] = [];
      for await (const [what, answer] of oddAnswers(http, name, route)) {
        const fault = faultOf(route, answer);
        if (fault) faults.push(`${what}: ${fault}`);
      }

      expect(faults).toEqual([]);
    },
  );

  it('leaves a store that agrees with its log, and no error in the log', async () => {
    const audit = await millrace(['replay', '--verify', '--database', system.databaseUrl]);
    expect(audit).toMatchObject({ code: 0 });
    expect(system.servers[0]!.log).not.toContain('"level":"error"');
  });
});
