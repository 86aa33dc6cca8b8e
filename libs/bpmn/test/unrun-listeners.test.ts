import { expect, it } from 'vitest';
import { compileProcesses } from '../src';

const extensions = (content) => `<extensionElements>${content}</extensionElements>`;

function warningsOf(dialect, { onGateway = '', onFlow = '' }) {
  const timer = (id) => `<intermediateCatchEvent id="${id}">
    <timerEventDefinition><timeDuration>PT1H</timeDuration></timerEventDefinition></intermediateCatchEvent>`;
  const text = `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" targetNamespace="urn:test"
      xmlns:camunda="http://camunda.org/schema/1.0/bpmn" xmlns:zeebe="http://camunda.org/schema/zeebe/1.0">
    <process id="p" isExecutable="true">
      <startEvent id="start"/><sequenceFlow id="in" sourceRef="start" targetRef="race"/>
      <eventBasedGateway id="race">${extensions(onGateway)}</eventBasedGateway>
      <sequenceFlow id="to_a" sourceRef="race" targetRef="a">${extensions(onFlow)}</sequenceFlow>
      <sequenceFlow id="to_b" sourceRef="race" targetRef="b"/>${timer('a')}${timer('b')}
    </process></definitions>`;
  const { warnings } = compileProcesses('p.bpmn', text, { dialect }).value;
  return warnings.filter(({ kind }) => kind === 'ignored').map(({ elementId }) => elementId);
}

it('warns of the listeners around an event-based gateway that do not run, and of no others', () => {
  const camunda7 = (event) =>
    `<camunda:executionListener event="${event}" class="org.example.Note"/>`;
  const camunda8 = (event) => `<zeebe:executionListeners>
    <zeebe:executionListener eventType="${event}" type="note"/></zeebe:executionListeners>`;
  expect(warningsOf('camunda7', { onGateway: camunda7('end'), onFlow: camunda7('take') })).toEqual([
    'to_a',
  ]);
  expect(warningsOf('camunda8', { onGateway: camunda8('end') })).toEqual(['race']);
  expect(warningsOf('camunda8', { onGateway: camunda8('start') })).toEqual([]);
});
