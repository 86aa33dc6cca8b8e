import { Bus } from '@millrace/bus';
import { Telemetry } from '@millrace/platform';
import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import { ExternalTasksController } from './camunda7/external-tasks.controller';
import { ModelerController } from './camunda7/modeler.controller';
import { GatewaySettings } from './gateway-settings';
import { ProblemFilter } from './http/problems';
import { RoleGuard } from './http/role-guard';
import { SiteController } from './site/site.controller';

/** The routes that have controllers. Those of our own API are registered by `serveRestApi`. */
@Module({
  controllers: [ExternalTasksController, ModelerController, SiteController],
  providers: [
    { provide: APP_GUARD, useClass: RoleGuard },
    { provide: APP_FILTER, useClass: ProblemFilter },
  ],
})
export class GatewayModule {
  static with(bus: Bus, telemetry: Telemetry, settings: GatewaySettings): DynamicModule {
    const providers = [
      { provide: Bus, useValue: bus },
      { provide: Telemetry, useValue: telemetry },
      { provide: GatewaySettings, useValue: settings },
    ];
    return { module: GatewayModule, providers };
  }
}
