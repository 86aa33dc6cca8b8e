import { Module } from '@nestjs/common';
import { ClockController } from './clock.controller';
import { RealTimeScheduler } from './real-time-scheduler';
import { SandboxClock } from './sandbox-clock';
import { TimerFirer } from './timer-firer';

@Module({
  controllers: [ClockController],
  providers: [TimerFirer, RealTimeScheduler, SandboxClock],
})
export class TimersModule {}
