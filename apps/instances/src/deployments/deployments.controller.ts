import { Handles } from '@millrace/bus';
import { type Reply, type Request, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { DeploymentsService } from './deployments.service';
import { ProcessesService } from './processes.service';
import { RetirementService } from './retirement.service';

@Controller()
export class DeploymentsController {
  constructor(
    private readonly deployments: DeploymentsService,
    private readonly processes: ProcessesService,
    private readonly retirement: RetirementService,
  ) {}

  @Handles(subjects.deploy)
  deploy({ caller, resources, dialect }: Request<'deploy'>): Reply<'deploy'> {
    return this.deployments.deploy(caller, resources, dialect);
  }

  @Handles(subjects.listProcesses)
  list({ orgId, filter }: Request<'listProcesses'>): Reply<'listProcesses'> {
    return this.processes.list(orgId, filter);
  }

  @Handles(subjects.getProcess)
  get({ orgId, id }: Request<'getProcess'>): Reply<'getProcess'> {
    return this.processes.get(orgId, id);
  }

  @Handles(subjects.setRetirement)
  setRetirement({ caller, id, isRetired }: Request<'setRetirement'>): Reply<'setRetirement'> {
    return this.retirement.set(caller, id, isRetired);
  }

  @Handles(subjects.getProcessXml)
  xml({ orgId, id }: Request<'getProcessXml'>): Reply<'getProcessXml'> {
    return this.processes.xml(orgId, id);
  }

  @Handles(subjects.getStatistics)
  statistics({ orgId, id }: Request<'getStatistics'>): Reply<'getStatistics'> {
    return this.processes.statistics(orgId, id);
  }
}
