import { Handles } from '@millrace/bus';
import { type Reply, type Request, subjects } from '@millrace/contracts';
import { Controller } from '@nestjs/common';
import { OperationsService } from './operations.service';

@Controller()
export class OperationsController {
  constructor(private readonly operations: OperationsService) {}

  @Handles(subjects.createOperation)
  create(request: Request<'createOperation'>): Reply<'createOperation'> {
    return this.operations.create(request);
  }

  @Handles(subjects.listOperations)
  list(request: Request<'listOperations'>): Reply<'listOperations'> {
    return this.operations.list(request);
  }

  @Handles(subjects.getOperation)
  get({ orgId, id }: Request<'getOperation'>): Reply<'getOperation'> {
    return this.operations.get(orgId, id);
  }

  @Handles(subjects.listOperationFailures)
  failures(request: Request<'listOperationFailures'>): Reply<'listOperationFailures'> {
    return this.operations.failures(request);
  }

  @Handles(subjects.cancelOperation)
  cancel({ orgId, id }: Request<'cancelOperation'>): Reply<'cancelOperation'> {
    return this.operations.cancel(orgId, id);
  }
}
