import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Http } from '../support/http';
import type { SharedSystem } from '../support/shared-system';

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome'];
const WAIT_MS = 60_000;

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => PROGRAMS.map((program) => join(folder, program)))
  .find((path) => existsSync(path));

/** Opens the console at a route, in the org of `http`. */
export type Open = (http: Http, route?: string) => Promise<Page>;

/**
 * A suite with a browser. Each test also fails on a script error, a breach of the content security
 * policy, or a request to another host.
 */
export function describeInBrowser(name: string, define: (open: Open) => void): void {
  if (!executablePath) {
    const notice = 'There is no Chromium on PATH';
    if (process.env.CI) {
      return it(name, () => expect.fail(`${notice}, and CI must test the console.`));
    }
    // Not `console.warn`, which is not shown for a file whose tests are all skipped.
    process.stderr.write(`${notice}: the browser tests of "${name}" are skipped.\n`);
  }

  describe.skipIf(!executablePath)(name, () => {
    let browser: Browser;
    beforeAll(async () => {
      browser = await chromium.launch({
        executablePath,
        args: ['--disable-gpu', '--disable-quic'],
      });
    });
    afterAll(() => browser?.close());

    define(async (http, route = '') => {
      const page = await browser.newPage({
        viewport: { width: 1440, height: 900 },
        timezoneId: 'UTC',
      });
      page.setDefaultTimeout(WAIT_MS);
      const faults: string[] = [];
      page.on('pageerror', (error) => faults.push(error.message));
      page.on('console', (message) => {
        if (message.text().includes('Content Security Policy')) faults.push(message.text());
      });
      page.on('request', (request) => {
        if (!request.url().startsWith(http.url)) faults.push(`Requested ${request.url()}`);
      });
      onTestFinished(async () => {
        await page.close();
        expect(faults).toEqual([]);
      });
      const org = http.org ? `${route.includes('?') ? '&' : '?'}org=${http.org}` : '';
      await page.goto(`${http.url}/#/${route}${org}`);
      return page;
    });
  });
}

/** A new sandbox, with these files deployed. */
export async function orgWith(system: SharedSystem, ...files: string[]): Promise<Http> {
  const http = await system.http.sandbox();
  await http.deploy(...files);
  return http;
}

/** Retries the assertion that follows, since the page updates by itself. */
export function soon<T>(read: () => Promise<T> | T) {
  return expect.poll(read, { timeout: WAIT_MS, interval: 50 });
}

/** The text that a person sees, with white space evened out. */
export function textOf(locator: Locator) {
  return soon(async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ').trim());
}

/** The ids of the diagram's elements and flows that have a marker, sorted. */
export function marked(page: Page, marker: string) {
  const elements = page.locator(`.djs-element.${marker}`);
  return soon(() =>
    elements.evaluateAll((all) => all.map((each) => each.dataset.elementId).sort()),
  );
}

export const panel = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
export const rows = (within: Page | Locator) => within.locator('.table tbody tr');

export function press(within: Page | Locator, name: string) {
  return within.getByRole('button', { name, exact: true }).click();
}

export async function typeVariables(within: Page | Locator, variables: Record<string, string>) {
  for (const [index, [name, text]] of Object.entries(variables).entries()) {
    await within.getByLabel(`Name ${index + 1}`).fill(name);
    await within.getByLabel(`Value ${index + 1}`).fill(text);
  }
}

export async function dropFiles(page: Page, files: Record<string, string>) {
  const dataTransfer = await page.evaluateHandle((entries) => {
    const transfer = new DataTransfer();
    for (const [name, content] of entries) transfer.items.add(new File([content], name));
    return transfer;
  }, Object.entries(files));
  // The page has another `main` while it is still signing in, which takes no files.
  await page.locator('.frame main').dispatchEvent('drop', { dataTransfer });
}
