// Runs the benchmarks named on the command line, or all, each in a process of its own.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getReady, install, root, run } from './ready.mjs';

const bench = join(root, 'bench');
const files = readdirSync(join(bench, 'src')).filter((file) => file.endsWith('.ts'));
const known = files.map((file) => basename(file, '.ts'));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
if (chosen.some((name) => !known.includes(name))) {
  console.error(`The benchmarks are: ${known.join(', ')}.`);
  process.exit(2);
}

// With MILLRACE_BIN the benchmarks measure that build, as the tests would.
if (!process.env.MILLRACE_BIN) getReady();
install(bench);
const { bundle } = await import('./bundle.mjs');
for (const name of chosen) {
  const file = join(bench, 'dist', `${name}.js`);
  await bundle(join(bench, 'src', `${name}.ts`), { file, codeSplitting: false });
  console.log(`\n# ${name}`);
  const program = `await (await import(${JSON.stringify(pathToFileURL(file))})).run()`;
  run(process.execPath, ['--input-type=module', '-e', program]);
}
