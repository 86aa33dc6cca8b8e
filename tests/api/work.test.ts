import { describe, expect, it } from 'vitest';
import { times } from '../support/eventually';
import * as m from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { transports } from '../support/system';

const two = m.straight('two', m.job('first'), m.job('second'));

describe.each(transports)('work over the %s bus', (transport) => {
  const system = useSharedSystem(transport);

  describe('jobs', () => {
    it('go to one worker each', async () => {
      const http = await system.http.sandboxWith(two);
      await http.post('/instances/bulk', { items: times(100, () => ({ process_key: 'two' })) });
      const taken = await Promise.all(times(12, (n) => http.activate('first', `w${n}`)));
      expect(taken.flat()).toHaveLength(100);
      expect(new Set(taken.flat().map((job) => job.id)).size).toBe(100);
    });

    it('pass to another worker when the lock runs out, and then refuse the first', async () => {
      const http = await system.http.sandboxWith(two);
      await http.start('two');
      const [job] = await http.activate('first', 'slow', { lock_ms: 1000 });
      await http.post(`/jobs/${job.id}/extend`, { worker_id: 'slow', lock_ms: 5000 });

      await http.advance('PT4S');
      expect(await http.activate('first', 'fast')).toEqual([]);
      await http.advance('PT1S');
      expect(await http.activate('first', 'fast')).toMatchObject([{ id: job.id }]);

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
      const http = await system.http.sandboxWith(two);
      const { id } = await http.start('two');
      const [job] = await http.activate('first', 'a');
      await http.post(`/jobs/${job.id}/fail`, { worker_id: 'a', backoff_ms: 1000 });
      expect(await http.activate('first', 'b')).toEqual([]);
      await http.advance('PT1S');
      expect(await http.activate('first', 'b')).toMatchObject([{ retries: 2 }]);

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
      expect(await http.activate('first', 'c')).toHaveLength(1);
      expect(await http.count('/instances?has_incident=true')).toBe(0);
    });

    it('end a long poll, as the end of an instance does', async () => {
      const http = await system.http.sandboxWith(m.straight('one', m.job('first')));
      const poll = http.activate('first', 'w', { wait_ms: 600_000 });
      const started = http.start('one', {}, { wait_ms: 600_000 });

      await http.post(`/jobs/${(await poll)[0].id}/complete`, {
        worker_id: 'w',
        variables: { done: true },
      });

      expect(await started).toMatchObject({ state: 'completed', variables: { done: true } });
    });

    it("outside a batch refuse members' results, which would be lost", async () => {
      const http = await system.http.sandboxWith(two);
      const { id } = await http.start('two');
      const [job] = await http.all('/jobs');

      const members = [{ instance_id: id, variables: { place: 1 } }];
      const answer = await http.send('POST', `/jobs/${job.id}/complete`, { members });

      expect(answer.body).toMatchObject({ status: 400, code: 'NOT_A_MEMBER' });
      expect(await http.all('/jobs')).toEqual([job]);
    });

    it('of a suspended instance wait until it is resumed', async () => {
      const http = await system.http.sandboxWith(two);
      const { id } = await http.start('two');
      const [job] = await http.all('/jobs');

      expect((await http.post(`/instances/${id}/suspend`)).state).toBe('suspended');
      expect(await http.activate('first', 'w')).toEqual([]);
      expect((await http.send('POST', `/jobs/${job.id}/complete`)).status).toBe(409);
      await http.post(`/instances/${id}/resume`);
      expect(await http.activate('first', 'w')).toHaveLength(1);
    });
  });

  it('lists, claims and completes user tasks', async () => {
    const http = await system.http.sandboxWith(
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

  it('gives a cluster one job, with a result for each member, and releases it by hand', async () => {
    const ship = m.job('first', m.batched(5, 'name="thresholdRule" threshold="5" timeout="PT1H"'));
    const http = await system.http.sandboxWith(m.straight('p', ship));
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
    const [job] = await http.activate('first', 'w');
    await http.post(`/instances/${ids[0]}/cancel`);
    await http.advance();
    expect(await http.activate('first', 'other')).toEqual([]);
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
});
