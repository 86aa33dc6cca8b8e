import { Module } from '@nestjs/common';
import { BroadcastService } from './broadcast/broadcast.service';
import { NoticeCourier } from './broadcast/notice-courier';
import { Housekeeping } from './housekeeping';
import { Correlator } from './messages/correlator';
import { MessagesService } from './messages/messages.service';
import { SignalsController } from './signals.controller';

@Module({
  controllers: [SignalsController],
  providers: [NoticeCourier, BroadcastService, Correlator, MessagesService, Housekeeping],
})
export class SignalsModule {}
