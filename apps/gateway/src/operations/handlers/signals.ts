import { subjects } from '@millrace/contracts';
import { addressOf } from '@millrace/correlation';
import { newId } from '@millrace/platform';
import type { Handlers } from '../operation';
import { parseEmail } from '../parse-email';
import { invalidRequest, Refused, unwrap } from '../refusals';
import { importVariables } from '../variables';

export const signalHandlers = {
  broadcastSignal: ({ caller, body }, { services }) => {
    const variables = unwrap(importVariables(body.variables));
    const signal = { topic: 'signal', name: body.signal_name, variables } as const;
    return services.call(subjects.broadcast, { caller, notice: signal });
  },

  publishMessage: ({ caller, body }, { services }) => {
    const message = {
      name: body.message_name,
      key: body.correlation_key ?? undefined,
      variables: unwrap(importVariables(body.variables)),
      ttl: body.ttl ?? undefined,
      messageId: body.message_id ?? undefined,
    };
    return services.call(subjects.publish, { caller, message }, addressOf(message));
  },

  reportRecord: ({ caller, body }, { services }) => {
    const { type, id, change, data, previous } = body;
    const variables = unwrap(importVariables({ record: data, previous })) ?? {};
    const report = { topic: 'record', target: { type, id }, change, variables } as const;
    return services.call(subjects.broadcast, { caller, notice: report });
  },

  receiveEmail: async ({ caller, query, files }, { services, internalSenders }) => {
    const { record_type: type, record_id: id } = query;
    if ((type === undefined) !== (id === undefined)) {
      throw new Refused(invalidRequest('Give both record_type and record_id, or neither.'));
    }
    const record = type && id ? { type, id } : undefined;
    const bytes = files?.[0]?.bytes ?? Buffer.alloc(0);
    const email = unwrap(await parseEmail(bytes, { internalSenders, record }));
    if (!email) return { id: caller.once?.id ?? newId(), recipients: 0 };
    return services.call(subjects.broadcast, { caller, notice: email });
  },
} satisfies Partial<Handlers>;
