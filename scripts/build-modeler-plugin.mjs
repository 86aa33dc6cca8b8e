// A plug-in for Camunda Modeler is one plain script, so the descriptors are written into it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './ready.mjs';

const DESCRIPTORS = {
  'bpmn.modeler.moddleExtension': 'millrace.json',
  'bpmn.platform.modeler.moddleExtension': 'nested-properties.json',
  'dmn.modeler.moddleExtension': 'millrace-dmn.json',
};

export function buildModelerPlugin(folder) {
  const plugins = Object.entries(DESCRIPTORS).map(([type, file]) => ({
    type,
    plugin: JSON.parse(readFileSync(join(root, 'modeler', file), 'utf8')),
  }));
  const files = {
    'package.json': '{ "private": true, "type": "commonjs" }',
    'index.js': "module.exports = { name: 'Millrace', script: './client.js' };",
    'client.js': `(globalThis.plugins ??= []).push(...${JSON.stringify(plugins, null, 2)});`,
  };
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), `${text}\n`);
}
