import { readdir, readFile, stat } from 'node:fs/promises';
import { join, normalize } from 'node:path';
import { refuse, type Result } from '@millrace/contracts';
import { decodeText } from '@millrace/xml';

const SCENARIO_FILE = /\.scenario\.(json|ya?ml)$/i;

/** Finds the scenario files under these folders, sorted by name. A file path is taken as it is. */
export async function findScenarios(paths: string[]): Promise<string[]> {
  const found: string[] = [];
  for (const path of paths) {
    const isFolder = (await stat(path)).isDirectory();
    found.push(...(isFolder ? await walk(path) : [normalize(path)]));
  }
  return [...new Set(found)];
}

async function walk(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const found: string[] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    const path = join(folder, entry.name);
    if (entry.isDirectory()) found.push(...(await walk(path)));
    else if (SCENARIO_FILE.test(entry.name)) found.push(path);
  }
  return found;
}

export async function readText(path: string): Promise<Result<string>> {
  try {
    return decodeText(path, await readFile(path));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    const cause = code === 'ENOENT' ? 'There is no such file' : `The file cannot be read (${code})`;
    const fault = { resource: path, message: `${cause}. Check the path.` };
    return refuse('notFound', 'UNREADABLE_FILE', 'A file cannot be read.', [fault]);
  }
}
