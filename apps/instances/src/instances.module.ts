import { sharedProcessCatalog } from '@millrace/catalog';
import { Module } from '@nestjs/common';
import { DecisionRequests } from './decisions/decision-requests';
import { DeploymentsController } from './deployments/deployments.controller';
import { DeploymentsService } from './deployments/deployments.service';
import { ProcessesService } from './deployments/processes.service';
import { RetirementService } from './deployments/retirement.service';
import { Housekeeping } from './housekeeping';
import { CommandsService } from './instances/commands.service';
import { HistoryService } from './instances/history.service';
import { InstanceHost } from './instances/instance-host';
import { InstancesController } from './instances/instances.controller';
import { QuarantineService } from './instances/quarantine.service';
import { QueriesService } from './instances/queries.service';
import { RestartService } from './instances/restart.service';
import { PingController } from './ping.controller';
import { PollsController } from './polls/polls.controller';
import { CommitPusher } from './push/commit-pusher';
import { ActivationService } from './work/activation.service';
import { JobLocker } from './work/job-locker';
import { LocksService } from './work/locks.service';
import { WorkController } from './work/work.controller';
import { WorkDescriber } from './work/work-describer';
import { WorkLists } from './work/work-lists';

@Module({
  controllers: [
    PingController,
    DeploymentsController,
    InstancesController,
    WorkController,
    PollsController,
  ],
  providers: [
    sharedProcessCatalog,
    DeploymentsService,
    ProcessesService,
    RetirementService,
    DecisionRequests,
    InstanceHost,
    CommandsService,
    QueriesService,
    QuarantineService,
    HistoryService,
    RestartService,
    WorkDescriber,
    WorkLists,
    JobLocker,
    ActivationService,
    LocksService,
    CommitPusher,
    Housekeeping,
  ],
})
export class InstancesModule {}
