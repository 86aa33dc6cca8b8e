import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { times } from '../support/eventually';
import { batched, call, catching, job, line, message, model } from '../support/models';
import { signal, sizeTable, start, straight, timer, userTask, end } from '../support/models';
import { useSystem } from '../support/system';
import { describeInBrowser, dropFiles, marked, panel, press, rows } from './browser';
import { soon, textOf, typeVariables } from './browser';

const example = (name: string) => readFileSync(`examples/order/${name}`, 'utf8');

describeInBrowser('operating in the console', (open) => {
  const system = useSystem();

  async function orgWith(...files: string[]) {
    const http = await system.http.sandbox();
    await http.deploy(...files);
    return http;
  }

  it('deploys dropped files, after showing the faults of a bad one by element', async () => {
    const http = await system.http.sandbox();
    const page = await open(http);
    await textOf(page.locator('main')).toContain('Drop BPMN and DMN files');

    await dropFiles(page, {
      'bad.bpmn': straight('bad', catching('pause', timer('Duration', 'soon'))),
    });
    await textOf(page.getByRole('dialog').getByRole('listitem')).toMatch(
      /pause ?bad\.bpmn, line \d+ .*soon/,
    );
    expect(await http.count('/processes')).toBe(0);

    await dropFiles(page, {
      'order.bpmn': example('order.bpmn'),
      'shipping.dmn': example('shipping.dmn'),
    });
    await textOf(page.getByRole('dialog')).toBe(
      'Deployed Order process, version 1 Shipping decision, version 1',
    );
    await page.getByRole('dialog').getByRole('link', { name: 'Order' }).click();
    await page.locator('[data-element-id=charge_card]').waitFor();
    expect(await page.locator('.bjs-powered-by').isVisible()).toBe(true);
  });

  it('starts an instance, then claims and completes its task, with every digit', async () => {
    const http = await orgWith(straight('review', userTask('check', 'name="Check"')));
    const page = await open(http);
    await press(page, 'Start');
    const dialog = page.getByRole('dialog');
    await dialog.getByLabel('Business key').fill('R-1');
    await typeVariables(dialog, { amount: '12345678901234567890.123456789', tags: '[1,' });
    await press(dialog, 'Start');
    await textOf(dialog.getByRole('alert')).toContain('"tags" begins as JSON but is not valid');
    await dialog.getByLabel('Value 2').fill('[9007199254740993]');
    await press(dialog, 'Start');

    await textOf(panel(page, 'Variables')).toBe(
      'Variables amount 12345678901234567890.123456789 tags [9007199254740993]',
    );
    await marked(page, 'has-tokens').toEqual(['check']);
    await page.getByRole('link', { name: 'Open its task' }).click();
    await page.getByRole('link', { name: 'Check' }).click();
    await page.getByLabel('Your name').fill('clerk');
    await press(page, 'Claim');
    await textOf(panel(page, 'Check')).toContain('Claimed by clerk');
    await typeVariables(page, { approved: 'true', due: '=date("2030-02-01")' });
    await press(page, 'Edit amount');
    await press(page, 'Complete');

    await textOf(page.locator('main')).toContain('No task matches');
    const { text, body } = await http.send('GET', '/instances?business_key=R-1');
    expect(body.items).toMatchObject([
      { state: 'completed', variables: { approved: true, due: '2030-02-01' } },
    ]);
    expect(text).toContain('"amount":12345678901234567890.123456789');
  });

  it('broadcasts a signal and publishes a message, which an open page follows', async () => {
    const http = await orgWith(
      straight('p', catching('go', signal('go')), catching('paid', message('paid'))),
    );
    const { id } = await http.start('p', {}, { business_key: 'K' });
    const watching = await open(http, `instances/${id}`);
    await textOf(panel(watching, 'Tokens')).toContain('Waits for the signal "go"');

    const page = await open(http, 'send');
    await page.getByLabel('Signal name').fill('go');
    await press(page, 'Broadcast');
    await textOf(panel(page, 'Broadcast a signal')).toContain('Sent to 1 recipient.');
    await marked(watching, 'has-tokens').toEqual(['paid']);

    await page.getByLabel('Message name').fill('paid');
    await page.getByLabel('Correlation key').fill('K');
    await page.getByLabel('Time to live').fill('a while');
    await press(page, 'Publish');
    await textOf(page.getByRole('alert')).toContain('a while');
    await page.getByLabel('Time to live').fill('');
    await press(page, 'Publish');
    await textOf(panel(page, 'Publish a message')).toContain('Delivered to an instance');
    await textOf(watching.locator('.title .state')).toBe('Completed');
  });

  it('leads to an incident, and sets a variable, resolves, suspends and cancels', async () => {
    const http = await orgWith(straight('p', job('charge')));
    const { id } = await http.start('p', { card: 'old' });
    const [{ id: jobId }] = await http.all('/jobs');
    await http.post(`/jobs/${jobId}/fail`, { retries: 0, error_message: 'Card expired' });

    const page = await open(http);
    await textOf(rows(page)).toMatch(/^p 1 1 1 /);
    await rows(page).getByRole('link', { name: '1' }).click();
    await marked(page, 'has-incidents').toEqual(['charge']);
    await rows(page).getByText('Card expired').click();

    await press(page, 'Edit card');
    await page.getByLabel('Value 1').fill('new');
    await press(page, 'Set');
    await textOf(panel(page, 'Variables')).toBe('Variables card "new"');
    await press(page, 'Resolve');
    await textOf(panel(page, 'Tokens')).toContain('Waits for a worker');
    await marked(page, 'has-incidents').toEqual([]);

    const state = page.locator('.title .state');
    await press(page, 'Suspend');
    await textOf(state).toBe('Suspended');
    await press(page, 'Resume');
    await textOf(state).toBe('Active');
    await press(page, 'Cancel');
    await press(page, 'Cancel the instance');
    await textOf(state).toBe('Cancelled');
    expect(await http.get(`/instances/${id}`)).toMatchObject({
      state: 'cancelled',
      variables: { card: 'new' },
    });
  });

  it("shows a process's tokens, durations, versions and next timed start", async () => {
    const timed = line(start(timer('Cycle', 'R/P1D'), 'daily'), end('done'));
    const steps = line(start(), job('work'), userTask('check'), end());
    const http = await orgWith(straight('p', job('work')));
    await http.start('p');
    await http.deploy(model('p', steps, timed));
    const started = await Promise.all(times(3, () => http.start('p')));
    await http.advance('PT90M');
    const [first] = await http.all(`/jobs?instance_id=${started[0].id}`);
    await http.post(`/jobs/${first.id}/complete`);

    const page = await open(http, 'processes/p');
    const badges = (id: string) => page.locator(`[data-container-id=${id}] .badge`);
    await textOf(badges('work')).toBe('2');
    await textOf(badges('check')).toBe('1');
    await textOf(page.locator('.page-head')).toContain(
      'Running on other versions 1 Next start 2030-01-08 09:00:00',
    );
    await soon(() => rows(page).count()).toBe(4);
    await press(page, 'Durations');
    await textOf(badges('work')).toBe('1 h 30 min');

    await page.locator('[data-element-id=work]').click();
    await soon(() => rows(page).filter({ hasText: 'waiting for a worker' }).count()).toBe(2);
    await page.getByRole('link', { name: 'Versions' }).click();
    await page.getByRole('link', { name: 'Version 1' }).click();
    await textOf(badges('work')).toBe('1');
  });

  it('links a caller and the instance that it called, each on its own diagram', async () => {
    const child = /<process.*<\/process>/s.exec(straight('child', userTask('inner')))![0];
    const http = await orgWith(
      straight('parent', call('calls', 'child')).replace(
        '</definitions>',
        `${child.replace(/"(start|end)/g, '"child_$1')}</definitions>`,
      ),
    );
    const { id } = await http.start('parent');
    const page = await open(http, `instances/${id}`);
    await page.getByRole('link', { name: 'Open the called instance' }).click();
    await marked(page, 'has-tokens').toEqual(['inner']);
    await page
      .getByRole('link', { name: id.slice(-8) })
      .first()
      .click();
    await marked(page, 'has-tokens').toEqual(['calls']);
    await page.getByRole('link', { name: '1 instance' }).click();
    await textOf(rows(page)).toMatch(/^Active \w+ child v1 inner/);
  });

  it('draws a file that begins with a blank line, which the server accepts', async () => {
    const declaration = '\n<?xml version="1.0" encoding="UTF-16"?>';
    const http = await orgWith(declaration + straight('p', job('work')));
    const { id } = await http.start('p');
    await marked(await open(http, `instances/${id}`), 'has-tokens').toEqual(['work']);
  });

  it('tries a decision, and highlights the rule that matched', async () => {
    const page = await open(await orgWith(sizeTable(100)), 'decisions');
    await page.getByRole('link', { name: 'size' }).click();
    const matched = page.locator('.is-matched');
    // As a double this would be 100, and large.
    await page.getByLabel('amount').fill('99.99999999999999999999');
    await press(page, 'Evaluate');
    await textOf(matched).toBe('✓ 1 < 100 "small"');
    await page.getByLabel('amount').fill('100');
    await press(page, 'Evaluate');
    await textOf(matched).toBe('✓ 2 [100..1000] "large"');

    await rows(panel(page, 'Evaluations')).getByText('"small"').click();
    await textOf(panel(page, 'Result')).toContain('amount 99.99999999999999999999');
    await page.reload();
    await textOf(matched).toContain('"small"');
  });

  it('shows a cluster filling, and releases it', async () => {
    const rule = 'name="thresholdRule" threshold="4" timeout="PT1H"';
    const http = await orgWith(straight('p', job('load', batched(5, rule))));
    const { id } = await http.start('p', { group: 'north' });
    const page = await open(http, 'batches');
    await textOf(rows(page)).toContain(
      'Filling load p v1 group "north" 1 of 5 2030-01-07 10:00:00',
    );
    await http.start('p', { group: 'north' });
    await textOf(rows(page)).toContain('2 of 5');

    await page.goto(`${http.url}/#/instances/${id}?org=${http.org}`);
    await page.getByRole('link', { name: 'Open its batch' }).click();
    await soon(() => rows(panel(page, 'Members')).count()).toBe(2);
    await press(page, 'Release');
    await textOf(panel(page, 'History')).toContain('Cluster activated');
    await soon(async () => (await http.all('/jobs'))[0]?.batch.members.length).toBe(2);
  });

  it('loads a long list a page at a time, and keeps the page and filters in its address', async () => {
    const http = await orgWith(straight('p', job('work')));
    for (const index of times(120, (each) => each + 1))
      await http.start('p', {}, { business_key: `K${index}` });
    const page = await open(http, 'instances');
    await textOf(page.getByRole('navigation', { name: 'Pages' })).toContain('50 of 120');
    expect(await rows(page).count()).toBe(50);
    await press(page, 'Next');
    await textOf(rows(page).first()).toContain(' K70 ');
    await press(page, 'Next');
    await textOf(rows(page).first()).toContain(' K20 ');
    await press(page, 'Previous');
    await textOf(rows(page).first()).toContain(' K70 ');

    await page.getByLabel('Business key').fill('K7');
    await soon(() => page.url()).toContain('business_key=K7');
    await page.reload();
    await textOf(rows(page)).toMatch(/^Active \w+ K7 p v1 work [^A]*$/);
    await press(page, 'Completed');
    await textOf(page.locator('main')).toContain('No instance matches');
  });
});
