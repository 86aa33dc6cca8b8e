import { Handles } from '@millrace/bus';
import { type Reply, type Request, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { BroadcastService } from './broadcast/broadcast.service';
import { MessagesService } from './messages/messages.service';

@Controller()
export class SignalsController {
  constructor(
    private readonly broadcasts: BroadcastService,
    private readonly messages: MessagesService,
  ) {}

  @Handles(subjects.broadcast)
  broadcast({ caller, notice }: Request<'broadcast'>): Reply<'broadcast'> {
    return this.broadcasts.broadcast(caller, notice);
  }

  @Handles(subjects.publish)
  publish({ caller, message }: Request<'publish'>): Reply<'publish'> {
    return this.messages.publish(caller, message);
  }

  @Handles(subjects.subscribed)
  subscribed(subscriptions: Request<'subscribed'>): Reply<'subscribed'> {
    return this.messages.offerBuffer(subscriptions);
  }

  @Handles(subjects.returnMessage)
  returnMessage({ caller, returned }: Request<'returnMessage'>): Reply<'returnMessage'> {
    return this.messages.takeBack(caller, returned);
  }

  @Handles(subjects.keyReleased)
  keyReleased(holder: Request<'keyReleased'>): Reply<'keyReleased'> {
    return this.messages.offerQueued(holder);
  }
}
