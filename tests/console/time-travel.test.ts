import { expect, it } from 'vitest';
import { boundary, end, job, line, model, start, straight, userTask } from '../support/models';
import { useSharedSystem } from '../support/shared-system';
import { describeInBrowser, marked, panel, press, soon, textOf } from './browser';

describeInBrowser('time travel in the console', (open) => {
  const system = useSharedSystem();

  /** An instance that was packed, failed to ship with a caught error, and now waits at `mend`. */
  async function troubled() {
    const http = await system.http.sandbox();
    const onError = boundary('caught', 'ship', '<errorEventDefinition/>');
    await http.deploy(
      model(
        'p',
        line(start(), job('pack'), job('ship'), end()),
        line(onError, userTask('mend'), end('mended')),
      ),
    );
    const { id } = await http.start('p', { status: 'new' });
    const work = async (action: string, body: object) => {
      await http.advance('PT10M');
      const [open] = await http.all('/jobs');
      await http.post(`/jobs/${open.id}/${action}`, body);
    };
    await work('complete', { worker_id: 'packer', variables: { status: 'packed', boxes: 2 } });
    await work('error', { code: 'NO_VAN', error_message: 'Every van is out' });
    const events = await http.all(`/instances/${id}/events`);
    const versionOf = (type: string) => events.find((event) => event.type === type).version;
    return { http, id, events, versionOf };
  }

  it('shows the diagram, the variables and the cause as they were at each event', async () => {
    const { http, id, versionOf } = await troubled();
    const page = await open(http, `instances/${id}`);
    const slider = page.getByRole('slider');
    await marked(page, 'has-tokens').toEqual(['mend']);
    await marked(page, 'is-interrupted').toEqual(['ship']);
    await marked(page, 'is-taken').toEqual([
      'caught',
      'caught_to_mend',
      'mend',
      'pack',
      'pack_to_ship',
      'start',
      'start_to_pack',
    ]);

    await slider.fill(String(versionOf('VariablesSet')));
    await textOf(panel(page, 'Variables')).toBe(
      'Variables boxes 2 new status "packed" was "new" changed',
    );
    await textOf(panel(page, 'Event')).toContain('Caused by Worker packer');
    await marked(page, 'has-tokens').toEqual(['pack']);
    await marked(page, 'is-taken').toEqual(['pack', 'start', 'start_to_pack']);

    await page.keyboard.press('ArrowLeft');
    await textOf(panel(page, 'Variables')).toBe('Variables status "new"');

    await page.getByRole('button', { name: /Error caught/ }).click();
    await textOf(panel(page, 'Event')).toContain('Code NO_VAN Message Every van is out');
    await soon(() => page.url()).toContain(`at=${versionOf('ErrorCaught')}`);
    await page.reload();
    await textOf(panel(page, 'Event')).toContain('Error caught');
  });

  it('follows a drag, stays in the past while the instance goes on, and returns', async () => {
    const { http, id, events } = await troubled();
    const page = await open(http, `instances/${id}`);
    const { x, y, width } = (await page.getByRole('slider').boundingBox())!;
    await page.mouse.move(x + width - 8, y + 30);
    await page.mouse.down();
    await page.mouse.move(x, y + 30, { steps: 30 });
    await page.mouse.up();
    await textOf(panel(page, 'Event')).toContain('Instance started');

    const [task] = await http.all('/tasks');
    await http.post(`/tasks/${task.id}/complete`);
    await textOf(page.locator('.title .state')).toBe('Completed');
    await textOf(page.locator('.position')).toBe(`Event 1 of ${events.length + 4}`);
    await page.keyboard.press(']');
    await textOf(panel(page, 'Event')).toContain('Job created pack');
    await press(page, 'Play');
    await marked(page, 'has-tokens').toEqual(['ship']);
    await press(page, 'Return to the present');
    await textOf(panel(page, 'Event')).toContain('Instance completed');
  });

  it('reads on when the server shortens a page of the history', async () => {
    const { http, id, events } = await troubled();
    const page = await open(http);
    // As it does by itself past 32 MB, which would take long to send.
    await page.route('**/events?*', (route) => {
      const url = new URL(route.request().url());
      url.searchParams.set('limit', String(Math.min(Number(url.searchParams.get('limit')), 7)));
      return route.continue({ url: url.href });
    });
    await page.goto(`${http.url}/#/instances/${id}?org=${http.org}`);
    await soon(() => page.locator('button.event').count()).toBe(events.length);
  });

  it('keeps the path through a migration, and shows each side on its own diagram', async () => {
    const http = await system.http.sandbox();
    await http.deploy(straight('p', '<task id="a"/>', userTask('b')));
    const { id, version } = await http.start('p');
    const { processes } = await http.deploy(
      straight('p', '<task id="first"/>', userTask('second'), userTask('b')),
    );
    await http.post(`/instances/${id}/migrate`, {
      definition_id: processes[0].id,
      mapping: { a: 'first', b: 'second' },
    });

    const page = await open(http, `instances/${id}`);
    const slider = page.getByRole('slider');
    await marked(page, 'has-tokens').toEqual(['second']);
    await slider.fill(String(version));
    await marked(page, 'has-tokens').toEqual(['b']);
    await slider.fill(String(version + 1));
    await marked(page, 'has-tokens').toEqual(['second']);
    await marked(page, 'is-taken').toEqual(['first', 'second', 'start']);
  });

  it('loads only a part of a history of 10,000 events, until asked for the whole path', async () => {
    const http = await system.http.sandbox();
    const many =
      '<multiInstanceLoopCharacteristics isSequential="true"><loopCardinality>5000</loopCardinality></multiInstanceLoopCharacteristics>';
    await http.deploy(straight('p', `<task id="many">${many}</task>`, userTask('last')));
    const { id } = await http.start('p');
    await soon(() => http.count('/tasks')).toBe(1);
    expect((await http.get(`/instances/${id}`)).version).toBeGreaterThan(10_000);

    const page = await open(http, `instances/${id}`);
    const eventsAskedFor = () =>
      page.evaluate(() =>
        performance
          .getEntriesByType('resource')
          .filter(({ name }) => name.includes('/events'))
          .reduce((sum, { name }) => sum + Number(new URL(name).searchParams.get('limit')), 0),
      );
    await marked(page, 'has-tokens').toEqual(['last']);
    expect(await eventsAskedFor()).toBeGreaterThan(0);
    expect(await eventsAskedFor()).toBeLessThanOrEqual(1000);

    await page.getByRole('slider').fill('5000');
    await textOf(page.locator('.diagram-legend')).toBe(
      'As it was at event 5,000 Path only since event 4,201 Draw the whole path',
    );
    expect(await eventsAskedFor()).toBeLessThanOrEqual(2000);
    expect(await page.locator('button.event').count()).toBeLessThanOrEqual(201);
    await marked(page, 'is-taken').toEqual(['many']);

    await press(page, 'Draw the whole path');
    await marked(page, 'is-taken').toEqual(['many', 'start', 'start_to_many']);
    await press(page, 'Return to the present');
    await textOf(page.locator('.badge.is-note')).toBe('× 5,000');
    await textOf(page.locator('.diagram-legend')).toBe('');
  });
});
