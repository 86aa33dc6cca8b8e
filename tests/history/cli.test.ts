import { join } from 'node:path';
import { expect, it } from 'vitest';
import { millrace } from '../support/processes';
import { useSharedSystem } from '../support/shared-system';
import { scratchFolder } from '../support/system';
import { badRelease, STUCK } from './that-night';

const system = useSharedSystem();

it('repairs a bad release, proves one order and erases another, from the command line', async () => {
  const http = await system.http.sandbox();
  const ids = await badRelease(http);
  const run = (line: string, ...more: string[]) =>
    millrace([...line.split(' '), ...more], { MILLRACE_URL: system.url, MILLRACE_ORG: http.org });
  const json = async (line: string) => JSON.parse((await run(`${line} --json`)).stdout);

  const { stdout: groups } = await run('incidents');
  const [, code] = new RegExp(`^${STUCK} +order +charge +(\\w+) .*answered 500`, 'm').exec(groups)!;
  expect(await json('search --where number=A-1017')).toMatchObject({ items: [{ id: ids[17] }] });
  expect(
    await json('search --where total>=350 --where customer.email~example --incidents'),
  ).toMatchObject({ total: 5 });

  // The five largest orders were paid by hand, so they skip the charge.
  const skip = 'operate modify --where total>=350 --terminate charge --activate ship';
  expect(await run(skip)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/5 instances.*--yes/),
  });
  expect(await run(`${skip} --yes --reason`, 'Paid by hand')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('5 of 5 succeeded'),
  });
  expect(await json(`operate resolve --incident-code ${code} --dry-run`)).toEqual({
    total: STUCK - 5,
  });
  expect(await json(`operate resolve --incident-code ${code} --yes`)).toMatchObject({
    succeeded: STUCK - 5,
  });
  expect(await http.count('/incidents')).toBe(0);
  expect(await http.count('/jobs?topic=ship')).toBe(15);

  // A customer asks to be forgotten.
  const customer = '--where customer.email=customer3@example.org --yes';
  const tooEarly = await run(`operate erase ${customer}`);
  expect(tooEarly).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`${ids[3]}  INSTANCE_NOT_ENDED`),
  });
  await run(`operate cancel ${customer}`);
  expect(await json(`erase ${ids[3]} --yes --reason R-17`)).toEqual({ erased: [ids[3]] });
  expect(await run(`instances ${ids[3]}`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('was erased'),
  });
  expect(await json('operations')).toMatchObject({ total: 4 });

  const file = join(scratchFolder(), 'proof.json');
  await run(`proof ${ids[39]} --out`, file);
  expect(await run('verify', file)).toMatchObject({ code: 0 });

  await run('retention --history P90D --process order=P10Y --process audit=forever');
  expect(await json('retention --process order=default')).toEqual({
    history: 'P90D',
    processes: { audit: null },
  });
});
