import { describe, expect, it } from 'vitest';
import { decide, job, model, script, start, straight } from '../support/models';
import { sql, useSystem } from '../support/system';
import { literals, rateTable } from './decision-models';

describe('large models', () => {
  const system = useSystem({ env: { NODE_OPTIONS: '--max-old-space-size=1024' } });

  /** Starts instances in another org, one after the other, until the work has ended. */
  async function startsDuring(work: () => Promise<unknown>): Promise<number> {
    const other = await system.http.sandboxWith(straight('small', job('work')));
    let isDone = false;
    const done = work().finally(() => (isDone = true));
    done.catch(() => undefined);
    let starts = 0;
    for (; !isDone; starts++) await other.start('small');
    await done;
    return starts;
  }

  it('answers another org while a table of 20,000 rules is deployed, and while it is loaded', async () => {
    const http = await system.http.sandboxWith(straight('p', decide('task', 'rate')));
    const table = rateTable(20_000);

    expect(await startsDuring(() => http.deploy(table))).toBeGreaterThan(5);

    const variables = { amount: 199_995, code: 'c-19999' };
    const evaluate = async () => {
      expect((await http.post('/decisions/rate/evaluate', { variables })).result).toBe(19_999);
    };
    expect(await startsDuring(evaluate)).toBeGreaterThan(5);

    const { id } = await http.start('p', variables);
    await http.advance();
    expect((await http.get(`/instances/${id}`)).variables.task).toBe(19_999);
  });

  it('answers another org while a process of 10,000 scripts is deployed, and while it is loaded', async () => {
    const http = await system.http.sandbox();
    const scripts = Array.from({ length: 10_000 }, (_, n) => script(`s${n}`, 'x', `x + ${n}`));
    const process = straight('long', job('first'), ...scripts);

    expect(await startsDuring(() => http.deploy(process))).toBeGreaterThan(5);
    expect(await startsDuring(() => http.start('long'))).toBeGreaterThan(5);
  });

  it('refuses a model that would exhaust the heap, and stores nothing of it', async () => {
    const http = await system.http.sandbox();
    const content = model(
      'dense',
      start(),
      `<documentation>${'<a/>'.repeat(4_000_000)}</documentation>`,
    );

    const answer = await http.send('POST', '/deployments', { resources: [{ name: 'f', content }] });

    expect(answer.status).toBe(413);
    expect(answer.text).toContain('MODEL_TOO_LARGE');
    expect(await http.count('/processes')).toBe(0);
  });

  it('lists the first thousand faults of a model, and counts the rest', async () => {
    const http = await system.http.sandbox();
    const content = model('faulty', start(), '<task/>'.repeat(1500));

    const answer = await http.send('POST', '/deployments', { resources: [{ name: 'f', content }] });

    expect(answer.status).toBe(422);
    expect(answer.text.match(/"message"/g)!.length).toBeLessThan(1005);
    expect(answer.text).toContain('500 more are not listed');
  });

  it('compiles a file once for all its decisions', async () => {
    const http = await system.http.sandbox();
    const { id } = await http.deploy(literals({ one: '1', two: '2' }));
    expect((await http.post('/decisions/one/evaluate', {})).result).toBe(1);

    // A second compilation would now fail.
    await sql(
      system.databaseUrl,
      `SET session_replication_role = replica;
       UPDATE resources SET content = 'damaged' WHERE deployment_id = '${id}'`,
    );

    expect((await http.post('/decisions/two/evaluate', {})).result).toBe(2);
  });

  it('raises an incident for a stored decision that does not compile, and serves the others', async () => {
    const http = await system.http.sandboxWith(
      literals({ sound: '1' }),
      straight('p', decide('first', 'sound'), decide('second', 'damaged')),
    );
    const { id } = await http.deploy(literals({ damaged: '2' }));
    await sql(
      system.databaseUrl,
      `SET session_replication_role = replica;
       UPDATE resources SET content = 'damaged' WHERE deployment_id = '${id}'`,
    );

    await http.start('p');
    await http.advance();

    expect(await http.all('/incidents')).toMatchObject([
      { element_id: 'second', message: expect.stringContaining('does not compile') },
    ]);
  });

  it('does not find a cached definition that the database no longer has', async () => {
    const http = await system.http.sandbox();
    const [{ id }] = (await http.deploy(straight('gone'))).processes;
    await http.get(`/processes/${id}`);

    await sql(system.databaseUrl, 'DELETE FROM definitions WHERE id = $1', [id]);

    expect((await http.send('GET', `/processes/${id}`)).status).toBe(404);
  });
});
