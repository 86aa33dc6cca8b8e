import { ok } from '@millrace/contracts';
import { compileDecisions, type Decision } from '@millrace/dmn';
import { Catalog } from '@millrace/service';
import { Database } from '@millrace/store';
import { Injectable } from '@nestjs/common';

@Injectable()
export class DecisionCatalog extends Catalog<Decision> {
  constructor(database: Database) {
    super('decision', database, (resources, key) => {
      const compiled = compileDecisions(resources);
      return compiled.ok ? ok(compiled.value.decisions.find((each) => each.key === key)) : compiled;
    });
  }
}
