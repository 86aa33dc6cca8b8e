import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { Client } from '@millrace/client';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../support/eventually';
import type { Body } from '../support/http';
import * as m from '../support/models';
import { type Env, millrace } from '../support/processes';
import { startSystem, transports, type Transport } from '../support/system';

const CALLERS_SPAN = 'b2'.repeat(8);
const contextOf = (traceId: string, flags = '01') => ({
  traceparent: `00-${traceId}-${CALLERS_SPAN}-${flags}`,
});

const callsHttp = (url: string) =>
  m.job(
    'notify',
    `<extensionElements><zeebe:taskDefinition type="millrace:http"/>
     <zeebe:taskHeaders><zeebe:header key="url" value="${url}"/></zeebe:taskHeaders></extensionElements>`,
  );

describe('tracing', () => {
  const received: { path?: string; headers: IncomingHttpHeaders; body: string }[] = [];
  /** The collector, and the target of the HTTP connector. Under /dead it never answers. */
  const receiver = createServer(async (request, response) => {
    received.push({ path: request.url, headers: request.headers, body: await text(request) });
    if (!request.url!.startsWith('/dead')) response.end('{}');
  });
  const url = () => `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`;
  beforeAll(async () => void (await once(receiver.listen(0, '127.0.0.1'), 'listening')));
  afterAll(() => receiver.close().closeAllConnections());

  const exported = () => received.filter(({ path }) => path === '/v1/traces');
  const spansOf = (traceId: string): Body[] =>
    exported()
      .flatMap(({ body }) => JSON.parse(body).resourceSpans)
      .flatMap(({ scopeSpans }) => scopeSpans.flatMap(({ spans }: Body) => spans))
      .filter((span) => span.traceId === traceId);

  /** The names of a span's ancestors and its own, from the caller's span down. */
  function pathTo(traceId: string, spanId: string): string[] {
    if (spanId === CALLERS_SPAN) return [];
    const span = spansOf(traceId).find((each) => each.spanId === spanId);
    if (!span) throw new Error(`Span ${spanId} was not exported`);
    return [...pathTo(traceId, span.parentSpanId), span.name.replace('millrace.', '')];
  }

  async function start(env: Env, transport?: Transport) {
    const system = await startSystem({ transport, env });
    onTestFinished(() => system.stop());
    return system;
  }

  it.each(transports)(
    'follows a request through services and workers, over %s',
    async (transport) => {
      const system = await start(
        {
          OTEL_EXPORTER_OTLP_ENDPOINT: url(),
          OTEL_EXPORTER_OTLP_HEADERS: 'x-team=ops',
          OTEL_SERVICE_NAME: 'orders',
          // So nothing is exported before the shutdown.
          OTEL_BSP_SCHEDULE_DELAY: '600000',
          OTEL_BSP_MAX_EXPORT_BATCH_SIZE: '2000',
          MILLRACE_HTTP_ALLOW: url().slice('http://'.length),
        },
        transport,
      );
      const { http } = system;
      const [traceId, unsampled] = ['a', 'c'].map((digit) =>
        `${digit}${transport.length}`.repeat(16),
      );
      // In the layout for NATS no process runs the connectors.
      const notify = transport === 'memory' ? [callsHttp(`${url()}/hook`)] : [];
      await http.deploy(
        m.sizeTable(),
        m.straight('order', m.decide('size', 'size'), m.call('child', 'packing')),
        m.straight('packing', m.job('pack'), ...notify, m.throwing('packed', m.signal('packed'))),
        m.model(
          'labelling',
          m.line(m.start(m.signal('packed')), m.throwing('tell', m.message('labelled')), m.end()),
        ),
        m.model('shipping', m.line(m.start(m.message('labelled')), m.job('ship'), m.end())),
      );
      const worker = new Client({ url: system.url }).work('pack', () => ({ box: 'confidential' }));
      onTestFinished(() => worker.stop());

      const variables = { amount: 5, note: 'confidential' };
      const order = { process_key: 'order', business_key: 'confidential', variables };
      await http.send('POST', '/instances', order, contextOf(traceId!));
      const fetched = await fetch(`${system.url}/engine-rest/external-task/fetchAndLock`, {
        method: 'POST',
        body: JSON.stringify({
          workerId: 'w',
          asyncResponseTimeout: 60_000,
          topics: [{ topicName: 'ship' }],
        }),
      });
      const [shipping] = await fetched.json();
      await http.send(
        'GET',
        '/instances?business_key=confidential',
        undefined,
        contextOf(traceId!),
      );
      await http.send('POST', '/instances', order, contextOf(unsampled!, '00'));
      await worker.stop();
      for (const server of system.servers) expect(await server.stop()).toBe(0);

      const pathOf = (traceparent: string) => pathTo(traceId!, traceparent.split('-')[2]!);
      const command = ['instances.execute', 'commit'];
      expect(pathOf(shipping.traceparent)).toEqual([
        'POST /api/v1/instances',
        // The start, the decision's result, the called instance and the worker's completion.
        ...[command, command, command, command].flat(),
        ...notify.flatMap(() => command),
        'signals.broadcast',
        ...command,
        'signals.publish',
        ...command,
      ]);
      const pathToNamed = (name: string) =>
        pathTo(traceId!, spansOf(traceId!).find((span) => span.name === `millrace.${name}`).spanId);
      expect(pathToNamed('decisions.evaluate')).toEqual([
        'POST /api/v1/instances',
        ...command,
        'decisions.evaluate',
      ]);
      expect(pathToNamed('instances.list')).toEqual(['GET /api/v1/instances', 'instances.list']);
      if (notify.length > 0) {
        const { headers } = received.find(({ path }) => path === '/hook')!;
        expect(pathOf(headers.traceparent as string).at(-1)).toBe('commit');
      }
      const audit = await millrace(['replay', '--verify', '--database', system.databaseUrl]);
      expect(audit.code).toBe(0);
      expect(spansOf(unsampled!)).toEqual([]);
      for (const { headers, body } of exported()) {
        expect(headers['x-team']).toBe('ops');
        expect(body).toContain('{"key":"service.name","value":{"stringValue":"orders"}}');
        expect(body).not.toContain('confidential');
      }
    },
  );

  it('is off when it is disabled, whatever a request says', async () => {
    const { http } = await start({ OTEL_EXPORTER_OTLP_ENDPOINT: url(), OTEL_SDK_DISABLED: 'true' });
    await http.deploy(m.straight('p', m.job('work')));
    await http.send('POST', '/instances', { process_key: 'p' }, contextOf('d4'.repeat(16)));
    const [job] = await http.activate('work', 'w');
    expect(job).not.toHaveProperty('traceparent');
  });

  it('works, warns and stops beside a collector that never answers', async () => {
    const { http, servers } = await start({
      OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${url()}/dead`,
      OTEL_EXPORTER_OTLP_TIMEOUT: '500',
      OTEL_BSP_SCHEDULE_DELAY: '10',
    });
    await http.deploy(m.straight('p', m.job('work')));
    await http.send('POST', '/instances', { process_key: 'p' }, { traceparent: 'malformed' });
    await eventually(() => expect(servers[0]!.log).toContain('Spans could not be exported'));

    const [job] = await http.activate('work', 'w');
    expect(job.traceparent).toMatch(/^00-[\da-f]{32}-[\da-f]{16}-01$/);
    expect(await servers[0]!.stop()).toBe(0);
  });
});
