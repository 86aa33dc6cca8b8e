import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { BpmnModdle } from 'bpmn-moddle';
import camunda from 'camunda-bpmn-moddle/resources/camunda.json';
import { DmnModdle } from 'dmn-moddle';
import { expect, it, onTestFinished } from 'vitest';
import zeebe from 'zeebe-bpmn-moddle/resources/zeebe.json';
import millraceDmn from '../../modeler/millrace-dmn.json';
import millrace from '../../modeler/millrace.json';
import nested from '../../modeler/nested-properties.json';
import { buildModelerPlugin } from '../../scripts/build-modeler-plugin.mjs';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const models = readdirSync(new URL('../../examples', import.meta.url), { recursive: true }).filter(
  (file) => file.endsWith('.bpmn'),
);

async function openAndSave(moddle, xml) {
  const { rootElement, warnings } = await moddle.fromXML(xml);
  return { rootElement, warnings, saved: (await moddle.toXML(rootElement, { format: true })).xml };
}

const extensionsIn = (xml) =>
  xml.match(/<millrace:.*>|millrace:\w+="[^"]*"|<camunda:property .*>/g);

it.each(models)('%s opens cleanly, is drawn in full, and saves whole', async (file) => {
  const xml = read(`examples/${file}`);
  const { rootElement, warnings, saved } = await openAndSave(
    new BpmnModdle({ zeebe, millrace }),
    xml,
  );
  expect(warnings).toEqual([]);
  expect(extensionsIn(saved)).toEqual(extensionsIn(xml));

  const { bpmnElement: process, planeElement } = rootElement.diagrams[0].plane;
  const drawn = planeElement.map(({ bpmnElement }) => bpmnElement.id);
  expect(drawn.sort()).toEqual(process.flowElements.map(({ id }) => id).sort());
});

it("keeps a batch's nested properties, which Camunda 7's descriptor alone drops", async () => {
  const xml = read('examples/batch/delivery.bpmn');
  const alone = await openAndSave(new BpmnModdle({ camunda }), xml);
  expect(alone.saved).not.toContain('thresholdRule');

  const { saved } = await openAndSave(new BpmnModdle({ camunda, millrace, nested }), xml);
  expect(extensionsIn(saved)).toEqual(extensionsIn(xml));
});

it('sets noMatch on a decision table', async () => {
  const moddle = new DmnModdle({ millrace: millraceDmn });
  const { rootElement } = await moddle.fromXML(read('examples/order/shipping.dmn'));
  rootElement.drgElement[0].decisionLogic.noMatch = 'null';
  const { xml } = await moddle.toXML(rootElement);
  expect(xml).toContain('xmlns:millrace="urn:millrace:bpmn"');
  expect(xml).toMatch(/<decisionTable [^>]*millrace:noMatch="null"/);
});

it('registers the same descriptors from the plug-in', () => {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-plugin-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  buildModelerPlugin(folder);
  const { script } = createRequire(import.meta.url)(folder);
  const page = {};
  runInNewContext(readFileSync(join(folder, script), 'utf8'), page);
  // Read anew, as moddle writes into the descriptors that it is given.
  const descriptor = (name) => JSON.parse(read(`modeler/${name}.json`));
  expect(page.plugins).toEqual([
    { type: 'bpmn.modeler.moddleExtension', plugin: descriptor('millrace') },
    { type: 'bpmn.platform.modeler.moddleExtension', plugin: descriptor('nested-properties') },
    { type: 'dmn.modeler.moddleExtension', plugin: descriptor('millrace-dmn') },
  ]);
});
