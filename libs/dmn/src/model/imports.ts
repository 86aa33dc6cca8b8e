import type { Steps } from '@millrace/contracts';
import type { XmlElement } from '@millrace/xml';
import { listInWords } from '../report';
import { DMN_NAMESPACE, type Model } from './model';
import { dmnChildren, trimmedAttribute } from './xml';

const BYTES_PER_IMPORT = 50;

/** Resolves the imports of the models among each other. Nothing is ever fetched. */
export function* linkImports(models: readonly Model[]): Steps<void> {
  for (const model of models) yield* linkDirectImports(model, models);
  for (const model of models) yield* linkMergedImports(model);
}

/** An import without a name becomes part of the model, also for models that import that model. */
function* linkMergedImports(model: Model): Steps<void> {
  const { imports } = model;
  // The loop also visits the imports that it adds.
  for (const { name, model: imported } of imports) {
    for (const merged of mergedInto(imported)) {
      const isLinked = imports.some((each) => each.name === name && each.model === merged);
      const isNew = !isLinked && merged !== model;
      if (isNew) imports.push({ name, model: merged });
      yield isNew ? BYTES_PER_IMPORT : 0;
    }
  }
}

/** The models that this one imports without a name. */
export function mergedInto({ imports }: Model): Model[] {
  return imports.filter(({ name }) => name === '').map(({ model }) => model);
}

function* linkDirectImports(model: Model, all: readonly Model[]): Steps<void> {
  for (const element of dmnChildren(model.root, 'import')) {
    const type = trimmedAttribute(element, 'importType');
    if (type !== undefined && !DMN_NAMESPACE.test(type)) {
      const message = `Imports of the type "${type}" are not read. Declare what you need of it in DMN.`;
      model.report.warn(element, message);
      continue;
    }
    const imported = findImported(model, element, all);
    if (imported) {
      model.imports.push({ name: trimmedAttribute(element, 'name') ?? '', model: imported });
    }
    yield BYTES_PER_IMPORT;
  }
}

function findImported(model: Model, element: XmlElement, all: readonly Model[]): Model | undefined {
  const namespace = trimmedAttribute(element, 'namespace') ?? '';
  const location = trimmedAttribute(element, 'locationURI') ?? '';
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

/** For each model that this one reaches, the names of the imports on the shortest way to it. */
export function importPaths(model: Model): Map<Model, readonly string[]> {
  const paths = new Map<Model, readonly string[]>([[model, []]]);
  for (const [each, path] of paths) {
    for (const { name, model: next } of each.imports) {
      if (!paths.has(next)) paths.set(next, name ? [...path, name] : path);
    }
  }
  return paths;
}

/** Every other model that this one needs, directly or not. */
export function importedModels(model: Model): Model[] {
  return [...importPaths(model).keys()].slice(1);
}
