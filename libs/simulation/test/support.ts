import { attribute, children, parseXml } from '@millrace/xml';
import { stringify } from 'yaml';
import { prepare, simulate } from '../src';

/** A Monday. */
export const START = Date.parse('2030-01-07T09:00:00Z');

/**
 * `paths` are like `start > work > end`; the flow between two elements is `start-work`. An id that
 * `elements` does not declare becomes a start event, an end event or a task, by its prefix.
 */
export function content(paths: string, ...elements: string[]): string {
  const declared = elements.join('\n');
  const lines = paths.split(';').map((path) => path.split('>').map((id) => id.trim()));
  const others = [...new Set(lines.flat())]
    .filter((id) => !declared.includes(` id="${id}"`))
    .map(
      (id) =>
        `<${/^(start|end)/.test(id) ? id.replace(/^(start|end).*/, '$1Event') : 'task'} id="${id}"/>`,
    );
  const flows = lines
    .flatMap((ids) => ids.slice(1).map((to, index) => [ids[index], to]))
    .filter(([from, to]) => !declared.includes(` id="${from}-${to}"`))
    .map(([from, to]) => flow(from, to));
  return [declared, ...others, ...flows].join('\n');
}

export function flow(from, to, attributes = '', inside = '') {
  return `<sequenceFlow id="${from}-${to}" sourceRef="${from}" targetRef="${to}" ${attributes}>${inside}</sequenceFlow>`;
}

export function definitions(...processes: string[]): string {
  return `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">\n${processes.join('\n')}</definitions>`;
}

export const process = (id, body) => `<process id="${id}" isExecutable="false">\n${body}</process>`;
export const model = (paths, ...elements) => definitions(process('p', content(paths, ...elements)));
export const subProcess = (id, paths, ...elements) =>
  `<subProcess id="${id}">${content(paths, ...elements)}</subProcess>`;
export const timer = (text, kind = 'Duration') =>
  `<timerEventDefinition><time${kind}>${text}</time${kind}></timerEventDefinition>`;
export const catching = (id, definition = '<messageEventDefinition/>') =>
  `<intermediateCatchEvent id="${id}">${definition}</intermediateCatchEvent>`;

export function boundary(id, host, interrupts, definition = '<messageEventDefinition/>') {
  return `<boundaryEvent id="${id}" attachedToRef="${host}" cancelActivity="${interrupts}">${definition}</boundaryEvent>`;
}

/** Settings in the YAML form for the process `p`. */
export function yaml({
  resources,
  timetables,
  seed,
  timeZone,
  ...own
}: Record<string, unknown>): string {
  const p = { instances: 1, arrival: '1 d', ...own };
  return stringify({ seed, timeZone, resources, timetables, processes: { p } });
}

export function inputs(bpmn: string, ...settings: string[]) {
  return {
    models: [{ name: 'model.bpmn', text: bpmn }],
    settings: settings.map((text, index) => ({ name: `settings${index}`, text })),
    spareSeed: '1',
  };
}

export function unwrap(result) {
  if (!result.ok) throw new Error(result.problem.message);
  return result.value;
}

export function run(bpmn: string, settings: object | string[], runs = 1) {
  const texts = Array.isArray(settings) ? settings : [yaml({ ...settings })];
  const files: Record<string, string> = {};
  const open = (name) => ({
    write: (text) => (files[name] = (files[name] ?? '') + text),
    close() {},
  });
  const plan = unwrap(prepare(inputs(bpmn, ...texts)));
  const study = unwrap(simulate(plan, { runs, files: { open, name: 'global.xml' } }));
  const traces = () => readLog(files['model.xes']!);
  return {
    ...study.summary,
    study,
    files,
    traces,
    /** For each instance, its executions of an element as `start-end` in minutes after START. */
    spans: (name) =>
      traces().map((events) => spansOf(events.filter((event) => event.name === name))),
  };
}

export function readLog(text: string) {
  return children(unwrap(parseXml('log', text)), 'trace').map((trace) =>
    children(trace, 'event').map((event) => {
      const values = Object.fromEntries(
        event.children.map((each) => [attribute(each, 'key'), attribute(each, 'value')]),
      );
      return {
        name: values['concept:name'],
        transition: values['lifecycle:transition'],
        minute: (Date.parse(values['time:timestamp']) - START) / 60_000,
        resource: values['org:resource'],
        values,
      };
    }),
  );
}

function spansOf(events) {
  const marks = {
    start: (at) => ` ${at}`,
    complete: (at) => `-${at}`,
    ate_abort: (at) => `-${at}!`,
  };
  return events
    .map(({ transition, minute }) => marks[transition](minute))
    .join('')
    .trim();
}
