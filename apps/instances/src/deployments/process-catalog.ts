import type { Process } from '@millrace/bpmn';
import { processesOfFile } from '@millrace/runtime';
import { Catalog } from '@millrace/service';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class ProcessCatalog extends Catalog<Process> {
  constructor(database: Database) {
    super('process', database, processesOfFile);
  }
}
