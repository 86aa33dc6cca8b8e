import { Module } from '@nestjs/common';
import { BroadcastSender } from './broadcast/broadcast-sender';
import { BroadcastService } from './broadcast/broadcast.service';
import { Housekeeping } from './housekeeping';
import { Correlator } from './messages/correlator';
import { MessagesService } from './messages/messages.service';
import { SignalsController } from './signals.controller';

@Module({
  controllers: [SignalsController],
  providers: [BroadcastSender, BroadcastService, Correlator, MessagesService, Housekeeping],
})
export class SignalsModule {}
