import {
  api,
  type InstanceEnvelope,
  isClusterId,
  notFound,
  quarantineIncidentId,
  streamOf,
  subjects,
} from '@millrace/contracts';
import type { Context, Dependencies, Handlers, RouteName } from '../operation';
import { invalidRequest, Refused } from '../refusals';
import { readTime } from '../time';
import { readSetVariables } from './repair-commands';

export const instanceHandlers = {
  listInstances: ({ orgId, query }, { services }) =>
    services.call(subjects.listInstances, { orgId, filter: query }),

  getInstance: ({ orgId, id, query }, { services }) => {
    if (query.at_version === undefined && query.at === undefined) {
      return services.readInstance(orgId, instanceId(id));
    }
    if (query.at_version !== undefined && query.at !== undefined) {
      throw new Refused(invalidRequest('Give at_version or at, but not both.'));
    }
    const moment = { version: query.at_version, at: readTime('at', query.at) };
    return services.call(subjects.replayInstance, { orgId, id, ...moment });
  },

  listEvents: ({ orgId, id, query }, { services }) =>
    services.call(subjects.listEvents, { orgId, id: instanceId(id), page: query }),

  setVariables: (call, dependencies) =>
    sendToInstance(call, dependencies, readSetVariables(call.body)),

  listIncidents: ({ orgId, query }, { services }) =>
    services.call(subjects.listIncidents, { orgId, filter: query }),

  resolveIncident: ({ caller, id }, { services }) => {
    if (id === quarantineIncidentId(streamOf(id))) {
      return services.call(subjects.releaseQuarantine, { caller, id });
    }
    const streamId = instanceId(streamOf(id));
    return services.send({ caller, streamId, command: { type: 'resolveIncident', id } });
  },
} satisfies Partial<Handlers>;

type InstanceCall = Context & { id: string };

type CommandHandler = (call: InstanceCall, dependencies: Dependencies) => Promise<api.Instance>;

type CommandRouteName = {
  [Name in RouteName]: api.Routes[Name] extends { command: string } ? Name : never;
}[RouteName];

/** A route that names a `command` needs no handler of its own. */
export const instanceCommandHandlers = Object.fromEntries(
  Object.entries<api.Route>(api.routes).flatMap(([name, { command }]) => {
    if (!command) return [];
    const handler: CommandHandler = (call, dependencies) =>
      sendToInstance(call, dependencies, { type: command });
    return [[name, handler]];
  }),
) as Record<CommandRouteName, CommandHandler>;

function sendToInstance(
  { caller, id }: InstanceCall,
  { services }: Dependencies,
  command: InstanceEnvelope['command'],
): Promise<api.Instance> {
  return services.sendAndRead({ caller, streamId: instanceId(id), command });
}

export function instanceId(id: string): string {
  if (isClusterId(id)) throw new Refused(notFound('instance', id));
  return id;
}
