// Writes out the types of the routes from their schemas, so that users of the SDK need no zod.
import { join } from 'node:path';
import { build } from 'rolldown';
import { workspace } from './bundle.mjs';
import { root } from './ready.mjs';

// Input types also accept read-only arrays and explicit undefined. Their records are of `any`, because
// a caller's interface is not assignable to a record of `unknown`.
const FORMS = {
  input: { list: 'ReadonlyArray', anything: 'any', absent: ' | undefined' },
  output: { list: 'Array', anything: 'unknown', absent: '' },
};

export async function declareShapes() {
  const members = Object.entries(await loadRoutes()).map(
    ([name, route]) => `  ${name}: {
    body: ${typeOf(route.body, 'input') ?? 'never'};
    query: ${typeOf(route.query, 'input') ?? 'never'};
    answer: ${typeOf(route.answer, 'output') ?? 'undefined'};
  };`,
  );
  return `export interface Shapes {\n${members.join('\n')}\n}\n`;
}

async function loadRoutes() {
  const { output } = await build({
    ...workspace,
    input: join(root, 'libs/contracts/src/api/index.ts'),
    external: ['zod'],
    write: false,
    output: { format: 'esm', paths: { zod: import.meta.resolve('zod') } },
  });
  const { routes } = await import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
  return routes;
}

function typeOf(schema, io) {
  const json = schema?.toJSONSchema({ io, unrepresentable: 'any' });
  return json && print(json, json.$defs, FORMS[io]);
}

function print(schema, named, form) {
  const inner = (each) => print(each, named, form);
  if (schema.$ref) return inner(named[schema.$ref.split('/').at(-1)]);
  if ('const' in schema) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ');
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return choices.map(inner).join(' | ');
  if (Array.isArray(schema.type)) {
    return schema.type.map((type) => inner({ ...schema, type })).join(' | ');
  }
  if (schema.type === 'integer') return 'number';
  if (schema.type === 'array') return `${form.list}<${inner(schema.items ?? {})}>`;
  if (schema.type !== 'object') return schema.type ?? form.anything;
  if (!schema.properties) return `Record<string, ${inner(schema.additionalProperties || {})}>`;
  const fields = Object.entries(schema.properties).map(([name, field]) =>
    schema.required?.includes(name)
      ? `${name}: ${inner(field)}`
      : `${name}?: ${inner(field)}${form.absent}`,
  );
  return `{ ${fields.join('; ')} }`;
}
