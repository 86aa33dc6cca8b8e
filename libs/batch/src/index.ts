export { dueDaysOf, groupOf, type ReadVariable } from './data-view';
export { readBatch } from './read-batch';
