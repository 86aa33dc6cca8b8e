export { decideCluster, toClusterCommand } from './cluster/decide';
export { describeWork, type ServedMember, type WorkDescription } from './cluster/describe';
export type { ClusterEvent } from './cluster/events';
export { applyCluster, evolveCluster } from './cluster/evolve';
export {
  type ClusterSnapshot,
  fromClusterSnapshot,
  sizeOfCluster,
  toClusterSnapshot,
} from './cluster/snapshot';
export { type ClusterState, initialCluster } from './cluster/state';
export { dueDaysOf, groupOf, type ReadVariable } from './data-view';
export { approachSearchOf, CLUSTER_CLOSED, isClusterClosed, placementOf } from './placement';
export { EXECUTIONS, readBatch } from './read-batch';
