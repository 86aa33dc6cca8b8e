import { api } from '@millrace/contracts';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { describeApi } from '../src/site/openapi';

/** These give the format of a value, but not its meaning. */
const GENERIC = [api.time, api.duration, api.variablesIn].map(({ description }) => description);

const isDescribed = ({ description }) => Boolean(description) && !GENERIC.includes(description);

/** The paths of the fields and parameters that have no description of their own. */
function undescribed(node, path = '') {
  if (typeof node !== 'object' || node === null) return [];
  const fields = Object.entries(node.properties ?? {});
  // A body may have a field with this name.
  const listed = Array.isArray(node.parameters) ? node.parameters : [];
  const parameters = listed.map((parameter) => [parameter.name, parameter]);
  const own = [...fields, ...parameters].filter(([, field]) => !isDescribed(field));
  return [
    ...own.map(([name]) => `${path}/${name}`),
    ...Object.entries(node).flatMap(([key, child]) => undescribed(child, `${path}/${key}`)),
  ];
}

it('describes every field and parameter of every route', () => {
  const document = describeApi('1.0.0');
  expect(undescribed(document)).toEqual([]);
  expect(JSON.stringify(document)).not.toContain(api.UNTYPED_DESCRIPTIONS);
});

it('would report a nested field without a description, or with only its format', () => {
  const item = z.object({ bare: z.string(), at: api.time, good: z.string().describe('Good.') });
  const schema = z.toJSONSchema(z.object({ list: z.array(item).describe('A list.') }));
  expect(undescribed(schema)).toEqual(['/properties/list/items/bare', '/properties/list/items/at']);
});
