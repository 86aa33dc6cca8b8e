import { Handles } from '@millrace/bus';
import { type Reply, type Request, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { ActivationService } from './activation.service';
import { LocksService } from './locks.service';
import { WorkLists } from './work-lists';

@Controller()
export class WorkController {
  constructor(
    private readonly lists: WorkLists,
    private readonly activation: ActivationService,
    private readonly locks: LocksService,
  ) {}

  @Handles(subjects.activateJobs)
  activateJobs(request: Request<'activateJobs'>): Reply<'activateJobs'> {
    return this.activation.activate(request);
  }

  @Handles(subjects.lockJob)
  lockJob(request: Request<'lockJob'>): Reply<'lockJob'> {
    return this.locks.change(request);
  }

  @Handles(subjects.releaseJobs)
  releaseJobs(request: Request<'releaseJobs'>): Reply<'releaseJobs'> {
    return this.locks.release(request);
  }

  @Handles(subjects.endJobStream)
  endJobStream(request: Request<'endJobStream'>): Reply<'endJobStream'> {
    return this.locks.endStream(request);
  }

  @Handles(subjects.listJobs)
  listJobs({ orgId, filter }: Request<'listJobs'>): Reply<'listJobs'> {
    return this.lists.jobs(orgId, filter);
  }

  @Handles(subjects.listTasks)
  listTasks({ orgId, filter }: Request<'listTasks'>): Reply<'listTasks'> {
    return this.lists.tasks(orgId, filter);
  }

  @Handles(subjects.getTask)
  getTask({ orgId, id }: Request<'getTask'>): Reply<'getTask'> {
    return this.lists.task(orgId, id);
  }

  @Handles(subjects.listIncidents)
  listIncidents({ orgId, filter }: Request<'listIncidents'>): Reply<'listIncidents'> {
    return this.lists.incidents(orgId, filter);
  }
}
