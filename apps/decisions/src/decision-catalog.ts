import type { Decision } from '@millrace/dmn';
import { decisionsOfFile } from '@millrace/runtime';
import { Catalog } from '@millrace/service';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class DecisionCatalog extends Catalog<Decision> {
  constructor(database: Database) {
    super('decision', database, decisionsOfFile);
  }
}
