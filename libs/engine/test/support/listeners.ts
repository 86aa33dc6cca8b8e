import { extensions } from './model';

/** Camunda 7's listeners: a job on the topic `name`, or JUEL if `name` is an expression. */
const body = (name) => (name.startsWith('$') ? `expression="${name}"` : `class="${name}"`);

export const execution = (event, name) =>
  `<camunda:executionListener event="${event}" ${body(name)}/>`;

export const onTask = (event, name, inner = '') =>
  `<camunda:taskListener event="${event}" ${body(name)}>${inner}</camunda:taskListener>`;

/** Camunda 8's listeners, each given as `eventType:topic`. */
export const zeebe = (kind, ...listeners) => {
  const entries = listeners.map((each) => {
    const [eventType, type] = each.split(':');
    return `<zeebe:${kind}Listener eventType="${eventType}" type="${type}"/>`;
  });
  return `<zeebe:${kind}Listeners>${entries.join('')}</zeebe:${kind}Listeners>`;
};

export const having = (...inner) => extensions(inner.join(''));

/** JUEL that appends to the variable `trail`. */
export const note = (text) => `\${execution.setVariable('trail', trail.concat(${text}))}`;

export const jobsOf = (instance) =>
  [...instance.waits.values()].filter(({ kind }) => kind === 'job');
export const topicsOf = (instance) => jobsOf(instance).map(({ topic }) => topic);
export const taskOf = (instance) =>
  [...instance.waits.values()].find(({ kind }) => kind === 'task');

export function jobOn(instance, topic) {
  const found = jobsOf(instance).find((job) => job.topic === topic);
  if (!found) throw new Error(`No job has the topic "${topic}". There are: ${topicsOf(instance)}`);
  return found;
}

export const completion = (instance, topic, fields = {}) => ({
  type: 'completeJob',
  id: jobOn(instance, topic).id,
  ...fields,
});

export const work = (instance, topic, fields?) =>
  instance.send(completion(instance, topic, fields));

/** Completes one job at a time until none is left, and gives their topics in that order. */
export function workAll(instance) {
  const topics = [];
  for (let job; (job = jobsOf(instance)[0]);) {
    topics.push(job.topic);
    instance.send({ type: 'completeJob', id: job.id });
  }
  return topics;
}
