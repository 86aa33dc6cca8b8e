import type { Process } from '@millrace/bpmn';
import { Catalog } from '@millrace/catalog';
import { processesOfFile } from '@millrace/deployment';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class ProcessCatalog extends Catalog<Process> {
  constructor(database: Database) {
    super('process', database, processesOfFile);
  }
}
