import { compileProcesses } from '@millrace/bpmn';
import { started } from './instance';
import { definitions, extensions } from './model';

export const js = (id, source, attributes = '', inner = '') =>
  `<scriptTask id="${id}" scriptFormat="JavaScript" ${attributes}>${inner}
    <script><![CDATA[${source}]]></script></scriptTask>`;

export const inScript = (source, language = 'javascript') =>
  `<camunda:script scriptFormat="${language}"><![CDATA[${source}]]></camunda:script>`;

/** `parameters({ a: '${b}' })` has one input parameter. */
export function parameters(inputs, outputs = {}) {
  const each = (tag, values) =>
    Object.entries(values).map(
      ([name, value]) => `<camunda:${tag} name="${name}">${value}</camunda:${tag}>`,
    );
  const all = [...each('inputParameter', inputs), ...each('outputParameter', outputs)];
  return extensions(`<camunda:inputOutput>${all.join('')}</camunda:inputOutput>`);
}

export function compiledIn(dialect, body) {
  const compiled = compileProcesses('test.bpmn', definitions(body), { dialect });
  if (!compiled.ok) throw new Error(compiled.problem.message);
  return compiled.value;
}

export const startedIn = (dialect, body, variables?) =>
  started(compiledIn(dialect, body).processes[0], variables);
