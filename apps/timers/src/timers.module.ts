import { Module } from '@nestjs/common';
import { ClockController } from './clock.controller';
import { RealTimeScheduler } from './real-time-scheduler';
import { SandboxClock } from './sandbox-clock';
import { TimerFirer } from './timer-firer';
import { TimerListController } from './timer-list.controller';

@Module({
  controllers: [ClockController, TimerListController],
  providers: [TimerFirer, RealTimeScheduler, SandboxClock],
})
export class TimersModule {}
