import { expect, it } from 'vitest';
import { job, sizeTable, straight, userTask } from '../support/models';
import { useSystem } from '../support/system';
import { describeInBrowser, panel, press, rows, soon, textOf } from './browser';

const ADMIN_KEY = 'the-admin-key-of-the-console-tests';
const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
const IN_XML = MARKUP.replaceAll('<', '&lt;');

describeInBrowser('keys, orgs and text in the console', (open) => {
  const system = useSystem({ env: { MILLRACE_ADMIN_KEY: ADMIN_KEY } });

  async function signIn(page, key: string) {
    await page.getByLabel('Key', { exact: true }).fill(key);
    await page.keyboard.press('Enter');
    return page;
  }

  it('asks for a key, keeps to its role and org, and asks again once it is revoked', async () => {
    const http = await system.http.sandbox();
    await http.deploy(straight('mine', job('work')));
    const viewer = await http.post('/keys', { role: 'viewer' });

    const page = await signIn(await open(system.http), 'wrong');
    await textOf(page.getByRole('alert')).toContain('does not accept that key');
    await signIn(page, viewer.key);
    await textOf(rows(page)).toContain('mine');
    const start = page.getByRole('button', { name: 'Start' });
    expect(await start.isDisabled()).toBe(true);
    expect(await start.getAttribute('title')).toContain('needs the role operator');
    expect(page.url()).not.toContain(viewer.key);

    await page.reload();
    await textOf(rows(page)).toContain('mine');
    await http.ok('DELETE', `/keys/${viewer.id}`);
    await textOf(page.getByRole('alert')).toContain('does not accept that key');
  });

  it('switches org, and is worked by keyboard', async () => {
    const [one, other] = [await system.http.sandbox(), await system.http.sandbox()];
    await one.deploy(straight('first', job('work')));
    await other.deploy(straight('second', job('work')));
    await other.start('second', {}, { business_key: 'K-1' });

    const page = await signIn(await open(one), ADMIN_KEY);
    await textOf(rows(page)).toMatch(/^first /);
    await page.getByLabel('Org').selectOption(other.org!);
    await textOf(rows(page)).toMatch(/^second /);

    const heading = page.getByRole('heading', { level: 1 });
    await page.keyboard.press('j');
    await page.keyboard.press('Enter');
    await textOf(heading).toBe('second');
    // So that a screen reader names the new page, and Tab goes on from there.
    await textOf(page.locator('h1:focus')).toBe('second');
    await page.keyboard.type('gt');
    await textOf(heading).toBe('Tasks');
    await page.keyboard.type('/K-1\n');
    await textOf(heading).toBe('K-1');
    expect(await page.title()).toBe('K-1 · Millrace');
    // On many keyboards a bracket is typed with Alt or AltGr.
    await page.getByRole('slider').waitFor();
    await page.keyboard.press('Alt+[');
    await textOf(page.locator('.position')).toMatch(/^Event 1 of/);
    await page.keyboard.press('?');
    await textOf(page.getByRole('dialog')).toContain('Keyboard shortcuts');
    await page.keyboard.press('Escape');
    await press(page, 'Sign out');
    await textOf(page.locator('main')).toContain('This server needs a key');
    expect(await page.title()).toBe('Millrace');
  });

  it('shows markup in names and variables as text, on every page', async () => {
    const http = await system.http.sandbox();
    const named = `name="${IN_XML}"`;
    const fork = `<serviceTask id="work" ${named}/><sequenceFlow id="fork" sourceRef="start" targetRef="work"/>`;
    await http.deploy(
      straight('p', userTask('task', named))
        .replace('<process ', `<process ${named} `)
        .replace('</process>', `${fork}</process>`),
      sizeTable().replace('name="size"', named).replace('"small"</text>', `"${IN_XML}"</text>`),
    );
    const { id } = await http.start('p', { [MARKUP]: MARKUP }, { business_key: MARKUP });
    const [[task], [work]] = [await http.all('/tasks'), await http.all('/jobs')];
    await http.post(`/jobs/${work.id}/fail`, {
      worker_id: MARKUP,
      retries: 0,
      error_message: MARKUP,
    });

    const page = await signIn(await open(http), ADMIN_KEY);
    const routes = [
      'processes?',
      'instances?',
      'incidents?',
      `tasks?task=${task.id}`,
      'decisions?',
      'decisions/size?',
      'processes/p?tab=elements',
      `instances/${id}?`,
    ];
    for (const route of routes) {
      await page.evaluate(() => document.querySelector('main')?.classList.add('left'));
      await page.goto(`${http.url}/#/${route}&org=${http.org}`);
      await textOf(page.locator('main:not(.left) .card')).toContain(MARKUP);
      await soon(() => page.locator('.diagram[aria-busy=true]').count()).toBe(0);
      expect(await page.locator('img[src=x], b:text-is("bold")').count(), route).toBe(0);
    }
    await textOf(panel(page, 'Variables')).toBe(`Variables ${MARKUP} "${MARKUP}"`);
    const label = await page.locator('[data-element-id=task] text').textContent();
    expect(label.replaceAll(' ', '')).toBe(MARKUP.replaceAll(' ', ''));
  });

  it('works in a narrow window, in a browser that lets it store nothing', async () => {
    const http = await system.http.sandbox();
    await http.deploy(straight('p', job('work')));
    const { id } = await http.start('p', {}, { business_key: 'K-1' });
    const page = await open(http, `instances/${id}`);
    await page.setViewportSize({ width: 420, height: 800 });
    await page.addInitScript(() =>
      Object.defineProperty(window, 'sessionStorage', {
        get() {
          throw new DOMException('Access is denied', 'SecurityError');
        },
      }),
    );
    await page.reload();
    await signIn(page, ADMIN_KEY);
    // Fails if anything covers it.
    await page.getByRole('heading', { name: 'K-1' }).click();
  });
});
