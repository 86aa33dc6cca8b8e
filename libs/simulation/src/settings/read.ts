import { parseXml } from '@millrace/xml';
import type { Findings } from '../findings';
import { readGlobal } from './scylla/global';
import { readProcess } from './scylla/process';
import { Tag } from './scylla/tag';
import type { Settings, Source } from './settings';
import { readYaml } from './yaml/document';

/** Each file's format is detected from its content. For a single-valued setting, the last wins. */
export function readSettings(sources: readonly Source[], findings: Findings): Settings {
  const settings: Settings = { timetables: [], resources: [], processes: [] };
  for (const source of sources) {
    const isXml = source.text.trimStart().startsWith('<') || /\.xml$/i.test(source.name);
    (isXml ? readXml : readYaml)(source, settings, findings);
  }
  return settings;
}

function readXml({ name, text }: Source, settings: Settings, findings: Findings): void {
  const xml = findings.take({ resource: name }, parseXml(name, text));
  if (!xml) return;
  const root = new Tag(name, xml, findings);
  if (root.name === 'globalConfiguration') return readGlobal(root, settings);

  const [configuration, second] = root.all('simulationConfiguration');
  if (second) {
    second.fault('This is a second simulationConfiguration. Give each a file of its own.');
  }
  if (configuration) return readProcess(configuration, settings);
  root.fault(
    'The file holds neither a simulationConfiguration nor a globalConfiguration. ' +
      'Check that the models come first, and the settings after --sim and --global.',
  );
}
