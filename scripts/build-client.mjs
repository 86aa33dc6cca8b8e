// Builds `millrace/client`: one module, and declarations that need no other package.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { build } from 'rolldown';
import { isolatedDeclarationSync } from 'rolldown/experimental';

const root = resolve(import.meta.dirname, '..');
const source = join(root, 'libs/client/src');
const common = { cwd: root, tsconfig: join(root, 'tsconfig.json') };

export async function buildClient(out) {
  await build({
    ...common,
    input: join(source, 'index.ts'),
    external: ['lossless-json'],
    output: { file: join(out, 'client.js'), format: 'esm' },
  });
  const shapes = await declareShapes();
  for (const file of readdirSync(source, { recursive: true })) {
    if (!file.endsWith('.ts')) continue;
    const target = join(out, 'client-types', file.replace(/\.ts$/, '.d.ts'));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, file === 'shapes.ts' ? shapes : declare(join(source, file)));
  }
  writeFileSync(join(out, 'client.d.ts'), "export * from './client-types/index.js';\n");
}

function declare(file) {
  const { code, errors } = isolatedDeclarationSync(file, readFileSync(file, 'utf8'));
  if (errors.length > 0) throw new Error(`${file}: ${errors[0].message}\n${errors[0].codeframe}`);
  // Node's module resolution wants extensions.
  return code.replace(/from "(\.[^"]+)"/g, 'from "$1.js"');
}

/** The types of the routes, written out from their schemas. */
async function declareShapes() {
  const { output } = await build({
    ...common,
    input: join(root, 'libs/contracts/src/api/routes.ts'),
    external: ['zod'],
    write: false,
    output: { format: 'esm', paths: { zod: import.meta.resolve('zod') } },
  });
  const { routes } = await import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
  const typeOf = (schema, io) => {
    const json = schema?.toJSONSchema({ io, unrepresentable: 'any' });
    return json && print(json, json.$defs);
  };
  const members = Object.entries(routes).map(
    ([name, route]) => `  ${name}: {
    body: ${typeOf(route.body, 'input') ?? 'never'};
    query: ${typeOf(route.query, 'input') ?? 'never'};
    answer: ${typeOf(route.answer, 'output') ?? 'undefined'};
  };`,
  );
  return `export interface Shapes {\n${members.join('\n')}\n}\n`;
}

function print(schema, named) {
  const inner = (each) => print(each, named);
  if (schema.$ref) return inner(named[schema.$ref.split('/').at(-1)]);
  if ('const' in schema) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ');
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return choices.map(inner).join(' | ');
  if (Array.isArray(schema.type)) {
    return schema.type.map((type) => inner({ ...schema, type })).join(' | ');
  }
  if (schema.type === 'integer') return 'number';
  if (schema.type === 'array') return `Array<${inner(schema.items ?? {})}>`;
  if (schema.type !== 'object') return schema.type ?? 'unknown';
  if (!schema.properties) return `Record<string, ${inner(schema.additionalProperties || {})}>`;
  const fields = Object.entries(schema.properties).map(
    ([name, field]) => `${name}${schema.required?.includes(name) ? '' : '?'}: ${inner(field)}`,
  );
  return `{ ${fields.join('; ')} }`;
}
