import type { Process } from '@millrace/bpmn';
import { ok } from '@millrace/contracts';
import { compileDeployment } from '@millrace/runtime';
import { Catalog } from '@millrace/service';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class ProcessCatalog extends Catalog<Process> {
  constructor(database: Database) {
    super('process', database, (resources, key) => {
      const compiled = compileDeployment(resources);
      if (!compiled.ok) return compiled;
      return ok(compiled.value.processes.find(({ process }) => process.key === key)?.process);
    });
  }
}
