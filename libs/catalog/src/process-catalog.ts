import type { Process } from '@millrace/bpmn';
import { processesOfFile } from '@millrace/deployment';
import { Database } from '@millrace/store';
import type { FactoryProvider } from '@nestjs/common';
import { Catalog } from './catalog';

export class ProcessCatalog extends Catalog<Process> {
  constructor(database: Database) {
    super('process', database, processesOfFile);
  }
}

const catalogs = new WeakMap<Database, ProcessCatalog>();

/**
 * The services of one process share a `Database`, and through this provider one catalog, so that
 * each model is compiled and cached only once.
 */
export const sharedProcessCatalog: FactoryProvider<ProcessCatalog> = {
  provide: ProcessCatalog,
  inject: [Database],
  useFactory: (database: Database) => {
    const catalog = catalogs.get(database) ?? new ProcessCatalog(database);
    catalogs.set(database, catalog);
    return catalog;
  },
};
