import { Bus } from '@millrace/bus';
import { Telemetry } from '@millrace/platform';
import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import { Callers } from './access/callers';
import { Gate } from './access/gate';
import { Identities } from './access/identities';
import { RouteGuard } from './access/route-guard';
import { BatchesController } from './api/batches.controller';
import { DecisionsController } from './api/decisions.controller';
import { DeploymentsController } from './api/deployments.controller';
import { ExportController } from './api/export.controller';
import { InstancesController } from './api/instances.controller';
import { JobsController } from './api/jobs.controller';
import { KeysController } from './api/keys.controller';
import { OrgsController } from './api/orgs.controller';
import { SignalsController } from './api/signals.controller';
import { TasksController } from './api/tasks.controller';
import { ExternalTasksController } from './camunda7/external-tasks.controller';
import { ModelerController } from './camunda7/modeler.controller';
import { TaskFetcher } from './camunda7/task-fetcher';
import { GatewaySettings } from './gateway-settings';
import { ProblemFilter } from './http/problems';
import { RequestBodies } from './http/request-bodies';
import { Responses } from './http/responses';
import { AwaitedStarts } from './polls/awaited-starts';
import { LongPolls } from './polls/long-polls';
import { Services } from './services';
import { SiteController } from './site/site.controller';

@Module({
  controllers: [
    OrgsController,
    KeysController,
    DeploymentsController,
    InstancesController,
    ExportController,
    TasksController,
    JobsController,
    SignalsController,
    DecisionsController,
    BatchesController,
    ExternalTasksController,
    ModelerController,
    SiteController,
  ],
  providers: [
    Services,
    Gate,
    Identities,
    Callers,
    RequestBodies,
    Responses,
    LongPolls,
    AwaitedStarts,
    TaskFetcher,
    { provide: APP_GUARD, useClass: RouteGuard },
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
