import { readFileSync } from 'node:fs';
import { verifyProof } from '@millrace/audit';
import axe from 'axe-core';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { badRelease, STUCK } from '../history/that-night';
import type { Http } from '../support/http';
import * as m from '../support/models';
import { useSystem } from '../support/system';
import { describeInBrowser, panel, press, rows, soon, textOf } from './browser';

const ADMIN_KEY = 'the-admin-key-of-that-night';

describeInBrowser('a night with a bad release', (open) => {
  const system = useSystem({ env: { MILLRACE_ADMIN_KEY: ADMIN_KEY } });

  async function signIn(page: Page, key: string): Promise<Page> {
    await page.getByLabel('Key', { exact: true }).fill(key);
    await page.keyboard.press('Enter');
    return page;
  }

  it('is repaired in bulk; one order is proved and another erased', async () => {
    const http = await system.http.sandbox();
    const ids = await badRelease(http);
    const { key } = await http.post('/keys', { role: 'admin', name: 'Night shift' });
    const page = await signIn(await open(http, 'incidents'), key);
    const dialog = page.getByRole('dialog');
    const find = async (text: string) => {
      await page.getByLabel('Find an instance').fill(text);
      await page.keyboard.press('Enter');
    };
    await textOf(rows(page)).toMatch(
      new RegExp(`^${STUCK} order charge \\w+ .*answered 500.* Resolve all$`),
    );

    // The five largest orders were paid by hand, so they skip the charge.
    await rows(page).getByRole('link').click();
    await soon(() => rows(page).count()).toBe(STUCK);
    await page.getByLabel('Search by variable').fill('total >= 350');
    await page.keyboard.press('Enter');
    await soon(() => rows(page).count()).toBe(5);
    await page.getByLabel('Select all that match').check();
    await press(page, 'Move tokens');
    await dialog.getByLabel('Remove the tokens at').selectOption('charge');
    await dialog.getByLabel('Add a token at').selectOption('ship');
    await press(dialog, 'Modify 5 instances');
    await textOf(dialog.getByRole('status')).toBe('Completed: 5 of 5 succeeded.');
    expect(await dialog.getByRole('progressbar').getAttribute('value')).toBe('5');
    await press(dialog, 'Close');

    await page.getByRole('link', { name: /^Incidents/ }).click();
    await press(page, 'Resolve all');
    await press(dialog, `Resolve ${STUCK - 5} instances`);
    await textOf(dialog.getByRole('status')).toContain(`${STUCK - 5} of ${STUCK - 5} succeeded`);
    await press(dialog, 'Close');
    await textOf(page.locator('.empty h3')).toBe('No open incident');
    await page.goto(`${http.url}/#/processes/order?org=${http.org}&tab=elements&element=ship`);
    await press(page, 'Instances here');
    await soon(() => rows(page).filter({ hasText: 'Active' }).count()).toBe(15);

    // The auditor asks about an order by the short id that the list showed.
    await find(ids[39]!.slice(-8));
    await textOf(panel(page, 'Variables')).toContain('A-1039');
    await textOf(page.locator('.history')).toContain('by key Night shift');
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Proof')]);
    expect(verifyProof(readFileSync(await download.path(), 'utf8'))).toMatchObject({
      value: { instance_id: ids[39] },
    });

    // A customer asks to be forgotten. The order still runs, so it is cancelled first.
    await find('customer.email=customer3@example.org');
    await soon(() => rows(page).count()).toBe(1);
    await rows(page).getByRole('checkbox').check();
    await press(page, 'Erase');
    await press(dialog, 'Erase 1 instance');
    await dialog.getByRole('link', { name: 'See the failures' }).click();
    await textOf(rows(page)).toContain('INSTANCE_NOT_ENDED');
    await rows(page).getByRole('link').click();
    await press(page, 'Cancel');
    await press(dialog, 'Cancel the instance');
    await press(page, 'Erase');
    await dialog.getByLabel('Reason').fill('Request 17');
    await press(dialog, 'Erase for good');
    await textOf(page.locator('.notices')).toBe('Erased 1 instance.');

    await press(page, 'Retention');
    await dialog.getByLabel('All processes').fill('P90D');
    await dialog.getByLabel('Process order').fill('forever');
    await press(dialog, 'Save');
    await soon(() => http.get('/retention')).toEqual({
      history: 'P90D',
      processes: { order: null },
    });
    await find(ids[3]!);
    await textOf(page.locator('.empty')).toMatch(/was erased.*Request 17/);
  });

  it('opens /docs after signing in', async () => {
    const page = await open(system.http);
    await page.goto(`${system.url}/docs`);
    await signIn(page, ADMIN_KEY);
    await textOf(page.locator('.opblock-summary-path')).toContain('/instances/search');
    expect(page.url()).toBe(`${system.url}/docs`);
  });

  /** An org that has something on every page, and the addresses of those pages. */
  async function fill(http: Http): Promise<string[]> {
    const [, id] = await badRelease(http);
    const rule = 'name="thresholdRule" threshold="4" timeout="PT1H"';
    await http.deploy(
      m.sizeTable(),
      m.straight(
        'a_process_with_a_rather_long_key_that_has_no_spaces',
        m.decide('kind', 'size'),
        m.userTask('approve'),
      ),
      m.straight('truck', m.job('load', m.batched(5, rule))),
    );
    const long = await http.start(
      'a_process_with_a_rather_long_key_that_has_no_spaces',
      { amount: 5 },
      { business_key: 'K'.repeat(80) },
    );
    await http.start('truck', { group: 'north' });
    const operation = await http.post('/operations', { action: 'erase', filter: { ids: [id] } });
    await http.advance();
    const [[task], [batch], [incident]] = await Promise.all(
      ['/tasks', '/batches', '/incidents'].map((path) => http.all(path)),
    );
    return [
      ...[
        'processes?',
        'processes/order?',
        'processes/order?tab=elements',
        'processes/order?tab=versions',
      ],
      ...[
        'instances?process_key=order',
        `instances/${id}?at=4`,
        `instances/${incident.instance_id}?`,
        `instances/${long.id}?`,
      ],
      ...['incidents?', 'incidents?show=each', 'operations?', `operations/${operation.id}?`],
      ...[
        `tasks?task=${task.id}`,
        'decisions?',
        'decisions/size?',
        'batches?',
        `batches/${batch.id}?`,
        'send?',
      ],
    ];
  }

  /** The controls that reach past the window's edge, or past a box that would hide them. */
  function outOfReach(page: Page): Promise<string[]> {
    return page.evaluate(() => {
      const isTooWide = (box: Element) => box.scrollWidth > box.clientWidth + 1;
      const boxes = [document.documentElement, ...document.querySelectorAll('main, dialog')];
      const controls = [...document.querySelectorAll('a, button, input, select, textarea')].filter(
        (control) => {
          const { left, right, width } = control.getBoundingClientRect();
          const edge = control.closest('.card')?.getBoundingClientRect().right ?? innerWidth;
          return width > 0 && (left < 0 || right > Math.min(edge, innerWidth) + 1);
        },
      );
      return [...boxes.filter(isTooWide), ...controls].map((each) => each.outerHTML.slice(0, 120));
    });
  }

  async function contrastFaults(page: Page): Promise<string[]> {
    const { violations } = await page.evaluate(() =>
      (globalThis as unknown as { axe: typeof axe }).axe.run({
        runOnly: ['color-contrast', 'link-in-text-block'],
      }),
    );
    return violations.flatMap(({ nodes }) =>
      nodes.map(({ html, any }) => `${html.slice(0, 80)}: ${any[0]?.message}`),
    );
  }

  it('fits into 390 px on every page, and has enough contrast in light and dark', async () => {
    const http = await system.http.sandbox();
    const routes = await fill(http);
    const page = await signIn(await open(http), ADMIN_KEY);
    await page.evaluate(axe.source);
    await page.setViewportSize({ width: 390, height: 1800 });
    await page.emulateMedia({ reducedMotion: 'reduce' });
    const faults: string[] = [];
    const check = async (route: string) => {
      await soon(() => page.locator('.loading, .diagram[aria-busy=true]').count()).toBe(0);
      const found = await outOfReach(page);
      for (const colorScheme of ['light', 'dark'] as const) {
        await page.emulateMedia({ colorScheme });
        found.push(...(await contrastFaults(page)));
      }
      faults.push(...found.map((fault) => `${route} ${fault}`));
    };
    for (const route of routes) {
      await page.goto(`${http.url}/#/none?org=${http.org}`);
      await textOf(page.locator('h1')).toBe('Not found');
      await page.goto(`${http.url}/#/${route}&org=${http.org}`);
      await page.locator('main .card').first().waitFor();
      await textOf(page.locator('h1')).not.toBe('Not found');
      await check(route);
    }
    await page.goto(`${http.url}/#/instances?has_incident=true&org=${http.org}`);
    await press(page, 'More filters');
    await page.getByLabel('Select all that match').check();
    await check('selection');
    await press(page, 'Set variables');
    await page.getByLabel('Name 1').waitFor();
    await check('dialog');
    expect(faults).toEqual([]);
  }, 180_000);
});
