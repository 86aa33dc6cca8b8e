import { Module } from '@nestjs/common';
import { DecisionRequests } from './decisions/decision-requests';
import { DeploymentsController } from './deployments/deployments.controller';
import { DeploymentsService } from './deployments/deployments.service';
import { ProcessCatalog } from './deployments/process-catalog';
import { ProcessesService } from './deployments/processes.service';
import { ExportController } from './export/export.controller';
import { FeedPublisher } from './feed/feed-publisher';
import { Housekeeping } from './housekeeping';
import { CommandsService } from './instances/commands.service';
import { HistoryService } from './instances/history.service';
import { InstanceHost } from './instances/instance-host';
import { InstancesController } from './instances/instances.controller';
import { QuarantineService } from './instances/quarantine.service';
import { QueriesService } from './instances/queries.service';
import { KeysController } from './orgs/keys.controller';
import { OrgsController } from './orgs/orgs.controller';
import { PollsController } from './polls/polls.controller';
import { ActivationService } from './work/activation.service';
import { JobLocker } from './work/job-locker';
import { WorkController } from './work/work.controller';
import { WorkDescriber } from './work/work-describer';
import { WorkLists } from './work/work-lists';

@Module({
  controllers: [
    OrgsController,
    KeysController,
    DeploymentsController,
    InstancesController,
    ExportController,
    WorkController,
    PollsController,
  ],
  providers: [
    ProcessCatalog,
    DeploymentsService,
    ProcessesService,
    DecisionRequests,
    InstanceHost,
    CommandsService,
    QueriesService,
    QuarantineService,
    HistoryService,
    WorkDescriber,
    WorkLists,
    JobLocker,
    ActivationService,
    FeedPublisher,
    Housekeeping,
  ],
})
export class InstancesModule {}
