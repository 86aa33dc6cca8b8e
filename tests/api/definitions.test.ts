import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { transports } from '../support/system';

const two = m.straight('two', m.job('first'), m.job('second'));

describe.each(transports)('definitions over the %s bus', (transport) => {
  const system = useSharedSystem(transport);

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

    it('name a file that is empty', async () => {
      const form = new FormData();
      form.set('file', new Blob([]), 'blank.bpmn');

      expect((await system.http.send('POST', '/deployments', form)).body).toMatchObject({
        status: 422,
        errors: [{ resource: 'blank.bpmn', message: expect.stringContaining('empty') }],
      });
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

  describe('decisions', () => {
    it('have versions, and fail with the reason', async () => {
      const http = await system.http.sandboxWith(m.sizeTable(100));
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
      const http = await system.http.sandboxWith(
        m.sizeTable(),
        m.straight('p', m.decide('kind', 'size')),
      );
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
});
