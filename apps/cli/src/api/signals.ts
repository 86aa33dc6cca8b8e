import { withClient } from './connection';
import type { ServerOptions, VariableOptions } from './options';
import { counted, printJson } from '../output';
import { readVariables } from './variables';

export type SignalOptions = ServerOptions & VariableOptions;

export interface MessageOptions extends SignalOptions {
  correlationKey?: string;
  ttl?: string;
  messageId?: string;
}

const OUTCOMES = {
  correlated: 'a waiting instance got it',
  started: 'it started an instance',
  buffered: 'it is kept until an instance waits for it, or its time to live ends',
  duplicate: 'a message with this id was published before',
  dropped: 'nothing waits for it. Give --ttl to keep it for a while',
};

export async function runSignal(name: string, options: SignalOptions): Promise<void> {
  const variables = await readVariables(options);
  await withClient(options, async (client) => {
    const broadcast = await client.broadcastSignal({ signal_name: name, variables });
    if (options.json) printJson(broadcast);
    else console.log(`Sent to ${counted(broadcast.recipients, 'recipient')}.`);
  });
}

export async function runMessage(name: string, options: MessageOptions): Promise<void> {
  const variables = await readVariables(options);
  await withClient(options, async (client) => {
    const publication = await client.publishMessage({
      message_name: name,
      correlation_key: options.correlationKey,
      ttl: options.ttl,
      message_id: options.messageId,
      variables,
    });
    if (options.json) printJson(publication);
    else console.log(`${publication.outcome}: ${OUTCOMES[publication.outcome]}.`);
  });
}
