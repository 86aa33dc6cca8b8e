import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Failure } from './failure';
import { cannotRead, readBytes } from './read-text';

export interface ModelFile {
  /** Its path. */
  name: string;
  bytes: Uint8Array;
}

const MODEL = /\.(bpmn|bpmn20\.xml|dmn|dmn11\.xml)$/i;

/** A folder stands for the BPMN and DMN files in it and below it. */
export async function readModels(paths: string[]): Promise<ModelFile[]> {
  const files = new Set((await Promise.all(paths.map(expand))).flat());
  const models: ModelFile[] = [];
  for (const path of files) models.push({ name: path, bytes: await readBytes(path) });
  return models;
}

async function expand(path: string): Promise<string[]> {
  const status = await stat(path).catch(cannotRead(path));
  if (!status.isDirectory()) return [path];
  const found = await modelsUnder(path);
  if (found.length === 0) throw new Failure(`There is no .bpmn or .dmn file in ${path}.`);
  return found.sort();
}

async function modelsUnder(folder: string): Promise<string[]> {
  const found: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(cannotRead(folder))) {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    const path = join(folder, entry.name);
    if (entry.isDirectory()) found.push(...(await modelsUnder(path)));
    else if (MODEL.test(entry.name)) found.push(path);
  }
  return found;
}
