// Builds `millrace/client`: one module, and declarations that need no other package.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'rolldown';
import { isolatedDeclarationSync } from 'rolldown/experimental';
import { workspace } from './bundle.mjs';
import { declareShapes } from './declare-shapes.mjs';
import { root } from './ready.mjs';

const source = join(root, 'libs/client/src');

export async function buildClient(out) {
  await build({
    ...workspace,
    input: join(source, 'index.ts'),
    external: ['ws'],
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

export function declare(file) {
  const { code, errors } = isolatedDeclarationSync(file, readFileSync(file, 'utf8'));
  if (errors.length > 0) throw new Error(`${file}: ${errors[0].message}\n${errors[0].codeframe}`);
  // Node's module resolution needs file extensions.
  return code.replace(/from "(\.[^"]+)"/g, 'from "$1.js"');
}
