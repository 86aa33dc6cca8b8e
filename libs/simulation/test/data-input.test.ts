import { expect, it } from 'vitest';
import { model, run } from './support';

const BATCH = `<task id="work"><extensionElements>
  <properties xmlns="http://camunda.org/schema/1.0/bpmn">
    <property name="maxBatchSize" value="99"/>
    <property name="groupingCharacteristic"><property name="processVariable" value="Order.zone"/></property>
    <property name="activationRule"><property name="thresholdRule" threshold="99" timeout="P1D"/></property>
  </properties></extensionElements></task>`;
const REFERENCE = '<dataObjectReference id="order" name="Order"/>';
const WRITER =
  '<startEvent id="start"><dataOutputAssociation><targetRef>order</targetRef></dataOutputAssociation></startEvent>';

const settings = (tag) => `<definitions>
<simulationConfiguration id="s" processRef="p" processInstances="30" startDateTime="2030-01-07T09:00Z" randomSeed="1">
<startEvent id="start"><arrivalRate timeUnit="MINUTES"><constantDistribution><constantValue>1</constantValue></constantDistribution></arrivalRate></startEvent>
<${tag} id="order" name="Order"><field name="zone" type="string"><arbitraryFiniteProbabilityDistribution>
<entry value="a" frequency="1"/><entry value="b" frequency="1"/><entry value="c" frequency="1"/>
</arbitraryFiniteProbabilityDistribution></field></${tag}>
</simulationConfiguration></definitions>`;

function batchesOf(tag, ...elements) {
  return run(model('start > work > end', BATCH, ...elements), [settings(tag)]).processes[0]
    .batches[0];
}

it('draws a data input at the start if no element writes it', () => {
  const written = batchesOf('dataInput', REFERENCE, WRITER);
  expect(written.clusters).toBe(3);
  expect(batchesOf('dataInput', REFERENCE)).toEqual(written);
  expect(batchesOf('dataInput')).toEqual(written);
});

it('draws a data object only where it is written', () => {
  expect(batchesOf('dataObject', REFERENCE).clusters).toBe(1);
});
