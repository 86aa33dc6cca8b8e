import { type api, type Broadcast, type Caller, subjects } from '@millrace/contracts';
import { addressOf } from '@millrace/correlation';
import { newId } from '@millrace/platform';
import { Controller } from '@nestjs/common';
import { parseEmail } from '../emails/parse-email';
import { GatewaySettings } from '../gateway-settings';
import { type Call, Input, Serves } from '../http/call';
import { invalidRequest, Refused, unwrap } from '../http/problems';
import { bytesOf } from '../http/read-request';
import { importVariables } from '../http/variables';
import { Services } from '../services';

@Controller()
export class SignalsController {
  constructor(
    private readonly services: Services,
    private readonly settings: GatewaySettings,
  ) {}

  @Serves('broadcastSignal')
  signal(@Input() { caller, body }: Call<'broadcastSignal'>): Promise<api.Broadcast> {
    const variables = unwrap(importVariables(body.variables));
    return this.broadcast(caller, { topic: 'signal', name: body.signal_name, variables });
  }

  @Serves('publishMessage')
  message(@Input() { caller, body }: Call<'publishMessage'>): Promise<api.Publication> {
    const message = {
      name: body.message_name,
      key: body.correlation_key ?? undefined,
      variables: unwrap(importVariables(body.variables)),
      ttl: body.ttl ?? undefined,
      messageId: body.message_id ?? undefined,
    };
    return this.services.ask(subjects.publish, { caller, message }, addressOf(message));
  }

  @Serves('reportRecord')
  record(@Input() { caller, body }: Call<'reportRecord'>): Promise<api.Broadcast> {
    const { type, id, change, data, previous } = body;
    const variables = unwrap(importVariables({ record: data, previous })) ?? {};
    return this.broadcast(caller, { topic: 'record', target: { type, id }, change, variables });
  }

  @Serves('receiveEmail')
  async email(@Input() { caller, query, request }: Call<'receiveEmail'>): Promise<api.Broadcast> {
    const { record_type: type, record_id: id } = query;
    if ((type === undefined) !== (id === undefined)) {
      throw new Refused(invalidRequest('Give both record_type and record_id, or neither.'));
    }
    const record = type && id ? { type, id } : undefined;
    const notice = unwrap(
      await parseEmail(bytesOf(request), {
        internalSenders: this.settings.internalSenders,
        record,
      }),
    );
    return notice
      ? this.broadcast(caller, notice)
      : { id: caller.once?.id ?? newId(), recipients: 0 };
  }

  private async broadcast(caller: Caller, notice: Broadcast): Promise<api.Broadcast> {
    return this.services.ask(subjects.broadcast, { caller, notice });
  }
}
