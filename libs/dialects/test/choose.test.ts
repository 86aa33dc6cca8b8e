import { parseXml } from '@millrace/xml';
import { describe, expect, it } from 'vitest';
import { chooseDialect, describeDifference } from '../src';

const CAMUNDA = 'xmlns:c="http://camunda.org/schema/1.0/bpmn"';
const ZEEBE = 'xmlns:z="http://camunda.org/schema/zeebe/1.0"';
const MODELER = 'xmlns:m="http://camunda.org/schema/modeler/1.0"';
const declaring = (name) => `xmlns:millrace="urn:millrace:bpmn" millrace:dialect="${name}"`;

function choose(attributes, options, body = '') {
  const root = parseXml('f', `<definitions ${attributes}>${body}</definitions>`).value;
  return chooseDialect('f', root, options);
}

describe('auto', () => {
  it.each([
    [`${MODELER} ${ZEEBE} m:executionPlatform="Camunda Platform"`, '', 'camunda7'],
    [`${MODELER} ${CAMUNDA} m:executionPlatform="Camunda Cloud"`, '', 'camunda8'],
    [`${CAMUNDA} ${ZEEBE}`, '<task c:topic="t"/>', 'camunda7'],
    [`${CAMUNDA} ${ZEEBE}`, '<task c:asyncBefore="true"><z:taskDefinition/></task>', 'camunda8'],
    ['', '<task xmlns:f="http://flowable.org/bpmn" f:class="A"/>', 'camunda7'],
    ['xmlns:o="http://operaton.org/schema/1.0/bpmn"', '', 'camunda7'],
    [`${ZEEBE} exporter="Camunda Modeler"`, '', 'camunda8'],
    ['exporter="Camunda Modeler"', '', 'camunda7'],
    ['exporter="Zeebe Modeler"', '', 'camunda8'],
    ['targetNamespace="http://www.activiti.org/test"', '', 'camunda7'],
    ['namespace="http://camunda.org/schema/1.0/dmn"', '', 'camunda7'],
    [`${MODELER} exporter="Signavio"`, '', 'millrace'],
    ['', '<task name="Leave camunda.org"/>', 'millrace'],
  ])('takes <definitions %s>%s for %s', (attributes, body, dialect) => {
    expect(choose(attributes, { dialect: 'auto' }, body).value.dialect).toBe(dialect);
  });
});

describe('the choice', () => {
  it.each([
    [CAMUNDA, {}, 'millrace'],
    [CAMUNDA, { defaultDialect: 'auto' }, 'camunda7'],
    [CAMUNDA, { defaultDialect: 'auto', dialect: 'millrace' }, 'millrace'],
    [declaring('camunda8'), { defaultDialect: 'camunda7' }, 'camunda8'],
    [`${CAMUNDA} ${declaring('millrace')}`, { dialect: 'auto' }, 'millrace'],
    [`${CAMUNDA} ${declaring('auto')}`, {}, 'camunda7'],
    [declaring('camunda8'), { dialect: 'camunda7' }, 'camunda7'],
    [declaring('unknown'), { dialect: 'millrace' }, 'millrace'],
  ])('for %s with %j is %s', (attributes, options, dialect) => {
    expect(choose(attributes, options).value.dialect).toBe(dialect);
  });

  it('refuses an unknown name in the file', () => {
    expect(choose(declaring('camunda'), {}).problem.message).toMatch(/"camunda". Use one of/);
  });
});

it('describes only the differences from the engine that a file was made for', () => {
  const describeFor = (origin, dialect) => describeDifference('uncaughtError', { origin, dialect });
  expect(describeFor('camunda8', 'millrace')).toContain('--dialect camunda8');
  expect(describeFor('camunda8', 'camunda8')).toBeUndefined();
  expect(describeFor('millrace', 'camunda7')).toBeUndefined();
});
