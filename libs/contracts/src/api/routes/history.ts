import { emptyBody, listOf } from '../common';
import * as erasure from '../erasure';
import { instance } from '../instances';
import * as operations from '../operations';
import { proof } from '../proof';
import * as search from '../search';
import type { Route } from './route';

/** The routes that the history service answers. */
export const historyRoutes = {
  searchInstances: {
    summary: 'Find instances by their variables, tokens, incidents and times',
    method: 'POST',
    path: '/instances/search',
    role: 'viewer',
    body: search.searchInstances,
    status: 200,
    answer: listOf(instance),
  },
  listIncidentGroups: {
    summary: 'Open incidents grouped by cause, the largest group first',
    method: 'GET',
    path: '/incidents/groups',
    role: 'viewer',
    query: search.incidentGroupFilter,
    status: 200,
    answer: listOf(search.incidentGroup),
  },
  createOperation: {
    summary: 'Do one action to all the instances that a filter selects',
    method: 'POST',
    path: '/operations',
    role: 'operator',
    body: operations.createOperation,
    status: 202,
    dryRunStatus: 200,
    answer: operations.acceptedOperation,
  },
  listOperations: {
    summary: 'Operations',
    method: 'GET',
    path: '/operations',
    role: 'viewer',
    query: operations.operationFilter,
    status: 200,
    answer: listOf(operations.operation),
  },
  getOperation: {
    summary: 'An operation and its progress',
    method: 'GET',
    path: '/operations/:id',
    role: 'viewer',
    status: 200,
    answer: operations.operation,
  },
  listOperationFailures: {
    summary: "The instances that refused an operation's action",
    method: 'GET',
    path: '/operations/:id/failures',
    role: 'viewer',
    query: operations.failureFilter,
    status: 200,
    answer: listOf(operations.operationFailure),
  },
  cancelOperation: {
    summary: 'Stop an operation. The instances that it has changed stay changed',
    method: 'POST',
    path: '/operations/:id/cancel',
    role: 'operator',
    body: emptyBody,
    status: 200,
    answer: operations.operation,
  },
  eraseInstance: {
    summary: 'Erase an ended instance, and the instances that it called',
    method: 'POST',
    path: '/instances/:id/erase',
    role: 'admin',
    body: erasure.eraseInstance,
    status: 200,
    answer: erasure.erased,
  },
  getRetention: {
    summary: 'How long ended instances are kept',
    method: 'GET',
    path: '/retention',
    role: 'viewer',
    status: 200,
    answer: erasure.retention,
  },
  setRetention: {
    summary: 'Set how long ended instances are kept',
    method: 'PUT',
    path: '/retention',
    role: 'admin',
    body: erasure.setRetention,
    status: 200,
    answer: erasure.retention,
  },
  getProof: {
    summary: "An instance's history as a file that can be checked offline",
    method: 'GET',
    path: '/instances/:id/proof',
    role: 'viewer',
    produces: 'application/json',
    status: 200,
    answer: proof,
  },
} as const satisfies Record<string, Route>;
