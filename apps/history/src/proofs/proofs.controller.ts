import { readProofModel, readProofPage, sealProof } from '@millrace/audit';
import { Handles } from '@millrace/bus';
import { type Reply, type Request, subjects } from '@millrace/contracts';
import { Database } from '@millrace/store';
import { Controller } from '@nestjs/common';
import { Signing } from '../signing';

@Controller()
export class ProofsController {
  constructor(
    private readonly database: Database,
    private readonly signing: Signing,
  ) {}

  @Handles(subjects.readProofPage)
  readPage(request: Request<'readProofPage'>): Reply<'readProofPage'> {
    return readProofPage(this.database, request);
  }

  @Handles(subjects.readProofModel)
  readModel({ orgId, id }: Request<'readProofModel'>): Reply<'readProofModel'> {
    return readProofModel(this.database, orgId, id);
  }

  @Handles(subjects.sealProof)
  seal(request: Request<'sealProof'>): Reply<'sealProof'> {
    return sealProof(this.database, this.signing.key, request);
  }
}
