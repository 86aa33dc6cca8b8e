// Every file of a folder must be accepted, or refused with a line and a reason. Of an accepted one,
// every flow node must be in the compiled process, unless a warning names it or its process.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle } from '../scripts/bundle.mjs';
import { root } from '../scripts/ready.mjs';

const FLOW_NODE =
  /^(task|.+Task|.+Event|.+Gateway|subProcess|adHocSubProcess|transaction|callActivity)$/;

const dir = join(root, '.cache/miwg');
await bundle({ bpmn: 'libs/bpmn/src/index.ts', xml: 'libs/xml/src/index.ts' }, { dir });
const { BPMN, compileProcesses } = await import(pathToFileURL(join(dir, 'bpmn.js')));
const { attribute, children, decodeText, parseXml } = await import(
  pathToFileURL(join(dir, 'xml.js'))
);

function flowNodeIds(scope) {
  const nodes = scope.children.filter(
    (each) => each.namespace === BPMN && FLOW_NODE.test(each.name),
  );
  return nodes.flatMap((node) => [attribute(node, 'id'), ...flowNodeIds(node)]);
}

function dropped(text, { processes, warnings }) {
  const warned = new Set(warnings.map((warning) => warning.elementId));
  return children(parseXml('', text).value, 'process').flatMap((process) => {
    const key = attribute(process, 'id');
    const compiled = processes.find((each) => each.key === key);
    if (!compiled && warned.has(key)) return [];
    return flowNodeIds(process).filter((id) => !compiled?.elements.has(id) && !warned.has(id));
  });
}

/**
 * Returns whether the file was accepted. Throws if elements were dropped or a refusal is unclear.
 */
function examine(name, bytes, options) {
  const text = decodeText(name, bytes);
  const compiled = text.ok ? compileProcesses(name, text.value, options) : text;
  if (compiled.ok) {
    const lost = dropped(text.value, compiled.value);
    if (lost.length > 0) throw new Error(`dropped without a warning: ${lost.join(', ')}`);
    return true;
  }
  const { faults = [], message } = compiled.problem;
  const isUseful =
    faults.length > 0 &&
    faults.every((fault) => fault.line > 0 && !/undefined|\[object/.test(fault.message));
  if (!isUseful) throw new Error(`refused without a line or a reason: ${message}`);
  return false;
}

const [folder] = process.argv.slice(2);
const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.bpmn'));
const counts = { accepted: 0, ifExecutable: 0, failed: 0 };
for (const name of names) {
  try {
    const bytes = readFileSync(join(folder, name));
    if (examine(name, bytes)) counts.accepted++;
    // Most files are not marked executable, and refusing them for that would hide other faults.
    if (examine(name, bytes, { acceptNonExecutable: true })) counts.ifExecutable++;
  } catch (error) {
    counts.failed++;
    console.log(`${name}: ${error.stack}`);
  }
}
console.log(
  `${counts.accepted} files are accepted, and ${counts.ifExecutable} would be with every process marked executable.`,
);
console.log(`miwg: ${names.length - counts.failed} passed, ${counts.failed} failed`);
process.exitCode = names.length > 0 && counts.failed === 0 ? 0 : 1;
