import type { XmlElement } from '@millrace/xml';
import { listInWords } from '../report';
import { DMN_NAMESPACE, type Model } from './model';
import { parts, setting } from './xml';

/** Resolves a model's imports among the models given. Nothing is ever fetched. */
export function linkImports(model: Model, all: readonly Model[]): void {
  for (const element of parts(model.root, 'import')) {
    const type = setting(element, 'importType');
    if (type !== undefined && !DMN_NAMESPACE.test(type)) {
      const message = `Imports of the type "${type}" are not read. Declare what you need of it in DMN.`;
      model.report.warn(element, message);
      continue;
    }
    const imported = findImported(model, element, all);
    if (imported) model.imports.push({ name: setting(element, 'name') ?? '', model: imported });
  }
}

function findImported(model: Model, element: XmlElement, all: readonly Model[]): Model | undefined {
  const namespace = setting(element, 'namespace') ?? '';
  const location = setting(element, 'locationURI') ?? '';
  const candidates = all.filter((each) => each !== model && each.namespace === namespace);
  const found =
    candidates.length === 1
      ? candidates[0]
      : candidates.find(({ resource }) => fileName(resource) === fileName(location));
  if (found) return found;

  const holders = listInWords(candidates.map(({ resource }) => resource));
  const message =
    candidates.length === 0
      ? `No file has the imported namespace "${namespace}". Add ${location || 'the imported file'} to the files given.`
      : `The imported namespace "${namespace}" is that of ${holders}. Give each file a namespace of its own.`;
  model.report.fault(element, message);
  return undefined;
}

function fileName(path: string): string | undefined {
  return path.split(/[\\/]/).at(-1);
}

/** Every other model that this one needs, directly or not. */
export function importedModels(model: Model): Model[] {
  const reached = new Set([model]);
  for (const each of reached) for (const { model: next } of each.imports) reached.add(next);
  return [...reached].slice(1);
}
