// Node takes far longer to find and load thousands of small files than a few large ones.
import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';

/** These have the most files. The packages that they import are bundled with them. */
const BUNDLED =
  /^(@nestjs\/|@fastify\/|(fastify|typeorm|rxjs|zod|prom-client|uuid|cron-parser|luxon|nats)(\/|$))/;
/** There must be one copy of each in a process, even if the user's program imports them too. */
const SHARED = /^(pg|pino|reflect-metadata|@opentelemetry\/api)$/;
/** Nest loads these only for features that we do not use. */
const NOT_INSTALLED = /^@(fastify\/view|nestjs\/(websockets|platform-express|platform-socket))/;

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** The packages that the bundled ones can use, but that they do not depend on. */
function isOptional(id, importer) {
  const name = /^(@[^/]+\/)?[^/]+/.exec(id)[0];
  const { dependencies = {}, name: own } = manifestOf(PACKAGE_FOLDER.exec(importer)[0]);
  return name !== own && !(name in dependencies) && !BUNDLED.test(id);
}

function manifestOf(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** Whether an import of a package is left for Node to resolve. */
export function staysOutside(id, importer = '') {
  if (isBuiltin(id) || SHARED.test(id) || NOT_INSTALLED.test(id)) return true;
  if (id.startsWith('#')) return false;
  return PACKAGE_FOLDER.test(importer) ? isOptional(id, importer) : !BUNDLED.test(id);
}

/** Writes the licences of the bundled packages beside the bundle, as they require. */
export const writeLicences = {
  name: 'write-licences',
  generateBundle(_options, bundle) {
    const ids = Object.values(bundle).flatMap((chunk) => chunk.moduleIds ?? []);
    const folders = new Set(ids.flatMap((id) => PACKAGE_FOLDER.exec(id)?.[0] ?? []));
    const sections = [...folders].sort().map((folder) => {
      const { name, version, license } = manifestOf(folder);
      const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
      const text = file ? readFileSync(join(folder, file), 'utf8').trim() : '';
      return `## ${name} ${version} (${license})\n\n${text}\n`;
    });
    const source = ['# Licences of the bundled packages\n', ...sections].join('\n');
    this.emitFile({ type: 'asset', fileName: 'licenses.md', source });
  },
};
