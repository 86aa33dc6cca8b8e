// Deploys each file of the corpus of real models with the dialect `auto`, and walks each accepted
// process to its end. The corpus has a folder for each repository. `--details` lists every finding.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle } from '../scripts/bundle.mjs';
import { root } from '../scripts/ready.mjs';
import { Walk } from './real-models/walk.mjs';

const MIN_DEPLOYED = 0.97;
const MIN_WITHOUT_IGNORED = 0.9;
const WALKS_PER_PROCESS = 5;
const MODEL = /\.(bpmn|bpmn20\.xml|dmn|dmn11\.xml)$/;
const ABOUT_FORMS = /^\w+:form[A-Z]/;

const dir = join(root, '.cache/real-models');
const libraries = ['memory-host', 'sandbox', 'xml'];
await bundle(Object.fromEntries(libraries.map((name) => [name, `libs/${name}/src/index.ts`])), {
  dir,
});
cpSync(join(root, 'libs/sandbox/src/thread'), join(dir, 'thread'), { recursive: true });
const [{ MemoryHost }, { runScript }, { decodeText }] = await Promise.all(
  libraries.map((name) => import(pathToFileURL(join(dir, `${name}.js`)))),
);

const [folder, flag] = process.argv.slice(2);
const detail = flag === '--details' ? console.log : () => undefined;

function deploy(name, text) {
  const host = new MemoryHost({ now: Date.parse('2030-01-07T09:00:00Z'), runScript });
  return { host, deployed: host.deploy([{ name, text }], { dialect: 'auto' }) };
}

/** The best of a few walks with other guesses: `ended`, `skipped` or `stuck`. */
function walk(name, text, key) {
  let best;
  for (let seed = 1; seed <= WALKS_PER_PROCESS && best?.outcome !== 'ended'; seed++) {
    const { host, deployed } = deploy(name, text);
    const models = deployed.value.processes.map(({ model }) => model);
    const attempt = new Walk(host, models, seed * 7919);
    const stuck = attempt.run(models.find((each) => each.key === key));
    const [skipped] = attempt.skipped;
    if (stuck) best ??= { outcome: 'stuck', reason: stuck };
    else if (skipped) {
      best = { outcome: 'skipped', reason: `${skipped.elementId}: ${skipped.message}` };
    } else best = { outcome: 'ended' };
  }
  return best;
}

function examine(name) {
  const decoded = decodeText(name, readFileSync(join(folder, name)));
  const deployed = decoded.ok ? deploy(name, decoded.value).deployed : decoded;
  const isCamunda =
    decoded.ok && /(camunda|operaton)\.org|exporter="(camunda|zeebe)/i.test(decoded.value);
  if (!deployed.ok) {
    console.log(`refused: ${deployed.problem.message.split('\n')[0]}`);
    return { isCamunda, isDeployed: false, walks: [] };
  }
  const { warnings, processes } = deployed.value;
  const ignored = warnings.filter(
    ({ kind, message }) => kind === 'ignored' && !ABOUT_FORMS.test(message),
  );
  for (const { message } of ignored) detail(`ignored: ${name}: ${message}`);
  const walks = processes.map(({ key }) => {
    const { outcome, reason } = walk(name, decoded.value, key);
    if (reason) {
      (outcome === 'stuck' ? console.log : detail)(`${outcome}: ${name} (${key}): ${reason}`);
    }
    return outcome;
  });
  return { isCamunda, isDeployed: true, isComplete: ignored.length === 0, walks };
}

const repositories = readdirSync(folder, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) =>
    readdirSync(join(folder, name))
      .filter((file) => MODEL.test(file))
      .map((file) => examine(join(name, file))),
  );

const share = (items, test) => items.filter(test).length / items.length;
const percent = (part) => `${(100 * part).toFixed(1)}%`;
const files = repositories.flat();
const shares = repositories.map((each) => share(each, ({ isDeployed }) => isDeployed));
const deployed = shares.reduce((sum, each) => sum + each, 0) / shares.length;
const camunda = files.filter(({ isCamunda }) => isCamunda);
const complete = share(camunda, ({ isComplete }) => isComplete);
const walks = files.flatMap((file) => file.walks);
const count = (outcome) => walks.filter((each) => each === outcome).length;

console.log(
  `${files.filter(({ isDeployed }) => isDeployed).length} of ${files.length} files deploy: ${percent(deployed)} as a mean over ${repositories.length} repositories.`,
);
console.log(
  `${percent(complete)} of ${camunda.length} Camunda and Operaton files deploy with nothing ignored but forms.`,
);
console.log(
  `Of ${walks.length} processes, ${count('ended')} ran to their end, ${count('skipped')} did so after a token was moved past an incident, and ${count('stuck')} did not.`,
);
const passes = deployed >= MIN_DEPLOYED && complete >= MIN_WITHOUT_IGNORED && count('stuck') === 0;
process.exitCode = passes ? 0 : 1;
