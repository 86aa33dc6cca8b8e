import { z } from 'zod';
import { emptyBody, listOf, page } from '../common';
import * as instances from '../instances';
import type { Route, SimpleCommand } from './route';

interface CommandRoute extends Route {
  command: SimpleCommand;
  body: typeof emptyBody;
  answer: typeof instances.instance;
}

/** `POST /instances/:id/COMMAND`, for a command without fields. The gateway needs no code for it. */
function commandRoute(command: SimpleCommand, summary: string): CommandRoute {
  return {
    summary,
    method: 'POST',
    path: `/instances/:id/${command}`,
    role: 'operator',
    command,
    body: emptyBody,
    status: 200,
    answer: instances.instance,
  };
}

export const instanceRoutes = {
  startInstance: {
    summary: 'Start an instance',
    method: 'POST',
    path: '/instances',
    role: 'operator',
    body: instances.startInstance,
    status: 201,
    answer: instances.instance,
  },
  startInstances: {
    summary: 'Start many instances',
    method: 'POST',
    path: '/instances/bulk',
    role: 'operator',
    body: instances.startInstances,
    status: 200,
    answer: instances.startResults,
  },
  listInstances: {
    summary: 'Instances',
    method: 'GET',
    path: '/instances',
    role: 'viewer',
    query: instances.instanceFilter,
    status: 200,
    answer: listOf(instances.instance),
  },
  getInstance: {
    summary: 'An instance, now or as it was',
    method: 'GET',
    path: '/instances/:id',
    role: 'viewer',
    query: instances.moment,
    status: 200,
    answer: instances.instance,
  },
  listEvents: {
    summary: "An instance's history; a cursor is a version",
    method: 'GET',
    path: '/instances/:id/events',
    role: 'viewer',
    query: page,
    status: 200,
    answer: listOf(instances.historyEvent),
  },
  setVariables: {
    summary: 'Set process variables, or the local variables of a token',
    method: 'POST',
    path: '/instances/:id/variables',
    role: 'operator',
    body: instances.setVariables,
    status: 200,
    answer: instances.instance,
  },
  cancelInstance: commandRoute('cancel', 'Cancel an instance'),
  suspendInstance: commandRoute('suspend', 'Suspend an instance'),
  resumeInstance: commandRoute('resume', 'Resume a suspended instance'),
  migrateInstance: {
    summary: 'Move an instance to another version, or preview the result',
    method: 'POST',
    path: '/instances/:id/migrate',
    role: 'operator',
    body: instances.migrateInstance,
    status: 200,
    answer: instances.instance,
  },
  exportXes: {
    summary: 'Histories as an XES log',
    method: 'GET',
    path: '/history.xes',
    role: 'viewer',
    produces: 'application/xml',
    query: instances.exportFilter,
    status: 200,
    answer: z.string(),
  },
  listIncidents: {
    summary: 'Open incidents',
    method: 'GET',
    path: '/incidents',
    role: 'viewer',
    query: instances.waitFilter,
    status: 200,
    answer: listOf(instances.incident),
  },
  resolveIncident: {
    summary: 'Resolve an incident by retrying the step that failed',
    method: 'POST',
    path: '/incidents/:id/resolve',
    role: 'operator',
    body: emptyBody,
    status: 204,
  },
} as const satisfies Record<string, Route>;
