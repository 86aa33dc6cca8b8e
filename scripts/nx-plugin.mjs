// Gives a `test` target to each app and library that has tests. Its inputs are in nx.json.

function withTestTarget(testFile) {
  const [folder, name] = testFile.split('/');
  const root = `${folder}/${name}`;
  // The last slash keeps the filter `libs/batch` from matching a project such as `libs/batching`.
  const test = { command: `vitest run --project unit ${root}/` };
  return [testFile, { projects: { [root]: { targets: { test } } } }];
}

export const createNodes = ['{apps,libs}/*/**/*.test.ts', (files) => files.map(withTestTarget)];
