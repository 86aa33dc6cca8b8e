import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { FIXTURES, releases } from './releases';
import { NEEDS, presentSurface } from './surface';

const FILE = 'surface.txt';
const { RECORD_FIXTURE } = process.env;

let present: string[];
beforeAll(async () => {
  present = await presentSurface();
  if (!RECORD_FIXTURE) return;
  mkdirSync(RECORD_FIXTURE, { recursive: true });
  writeFileSync(join(RECORD_FIXTURE, FILE), `${present.join('\n')}\n`);
});

describe.each(releases())('of what %s released', (release) => {
  const released = () =>
    readFileSync(join(FIXTURES, release, FILE), 'utf8')
      .trim()
      .split('\n');

  it('every route, field, subject, flag, SDK name, type and migration is still there', () => {
    const kept = new Set(present);
    expect(released().filter((fact) => !fact.includes(NEEDS) && !kept.has(fact))).toEqual([]);
  });

  it('no route or subject needs a field that it did not', () => {
    const known = new Set(released());
    const demands = present.filter(
      (fact) => fact.includes(NEEDS) && known.has(fact.split(NEEDS)[0]!),
    );
    expect(demands).not.toEqual([]);
    expect(demands.filter((fact) => !known.has(fact))).toEqual([]);
  });
});
