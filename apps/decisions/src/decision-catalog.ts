import { Catalog } from '@millrace/catalog';
import { decisionsOfFile } from '@millrace/deployment';
import type { Decision } from '@millrace/dmn';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class DecisionCatalog extends Catalog<Decision> {
  constructor(database: Database) {
    super('decision', database, decisionsOfFile);
  }
}
