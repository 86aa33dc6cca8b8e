import { Module } from '@nestjs/common';
import { ClockController } from './clock.controller';
import { Firing } from './firing';
import { RealTime } from './real-time';
import { SandboxClock } from './sandbox-clock';

@Module({ controllers: [ClockController], providers: [Firing, RealTime, SandboxClock] })
export class TimersModule {}
