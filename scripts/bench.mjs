// Runs the benchmarks named on the command line, or all, each in a process of its own.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';

const root = resolve(import.meta.dirname, '..');
const bench = join(root, 'bench');
const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id) && !id.startsWith('@millrace/');

if (!existsSync(join(bench, 'node_modules'))) {
  execFileSync('npm', ['install'], { cwd: bench, stdio: 'inherit' });
}
for (const name of process.argv.slice(2)) {
  const file = join(bench, 'dist', `${name}.js`);
  await build({
    input: join(bench, 'src', `${name}.ts`),
    platform: 'node',
    tsconfig: join(root, 'tsconfig.json'),
    external: isPackage,
    output: { file, format: 'esm', codeSplitting: false },
  });
  const program = `await (await import(${JSON.stringify(pathToFileURL(file))})).run()`;
  execFileSync(process.execPath, ['--input-type=module', '-e', program], { stdio: 'inherit' });
}
