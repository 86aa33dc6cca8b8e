import { memoryLimits } from '@millrace/capacity';
import { type api, isClusterId, streamOf } from '@millrace/contracts';
import { type JobRow, measureStreams, type Sql, type TaskRow } from '@millrace/store';
import type { WorkDescriber } from './work-describer';

const MEMBERS_AT_ONCE = 1000;
/** Work whose members are larger than this is listed without their variables. */
const MAX_MEMBER_BYTES = 4 * memoryLimits.page;

type WorkRow = JobRow | TaskRow;
type Batch = api.Job['batch'];

/**
 * Reads the members of the cluster jobs and tasks on one page of a list, up to the page's byte
 * limit.
 */
export class ListedBatches {
  /** By the id of the job or task. */
  readonly batches = new Map<string, Batch>();
  private bytes = 0;

  constructor(
    private readonly sql: Sql,
    private readonly describer: WorkDescriber,
    private readonly orgId: string,
  ) {}

  /** Gives the first rows whose batches fit, and at least one. */
  async describe<Row extends WorkRow>(page: Row[]): Promise<Row[]> {
    let pending = page.filter(({ id }) => isClusterId(id));
    while (pending.length > 0 && this.bytes < memoryLimits.page) {
      await this.describeSome(firstGroup(pending));
      pending = pending.filter(({ id }) => !this.batches.has(id));
    }
    return pending[0] ? page.slice(0, page.indexOf(pending[0])) : page;
  }

  /** Describes the first rows of a group. Their members are measured before they are read. */
  private async describeSome(group: WorkRow[]): Promise<void> {
    const sizes = await measureStreams(this.sql, group.flatMap(membersOf));
    const chosen: { row: WorkRow; bytes: number }[] = [];
    let total = this.bytes;
    for (const row of group) {
      const bytes = membersOf(row).reduce((sum, id) => sum + (sizes.get(id) ?? 0), 0);
      if (bytes > MAX_MEMBER_BYTES && chosen.length === 0) return this.addWithoutVariables(row);
      if (bytes > MAX_MEMBER_BYTES || total >= memoryLimits.page) break;
      chosen.push({ row, bytes });
      total += bytes;
    }

    const caller = { orgId: this.orgId, actor: 'reader' };
    const described = await this.describer.describe(
      caller,
      chosen.map(({ row }) => row),
    );
    for (const [index, { row, bytes }] of chosen.entries()) {
      const work = described[index];
      // The reader's page is full. This row comes first in the next request, and is then read.
      if (index > 0 && work?.ok === false && work.problem.kind === 'tooLarge') return;
      if (work?.ok) this.batches.set(row.id, work.value.batch);
      else this.addWithoutVariables(row);
      this.bytes += bytes;
    }
  }

  private addWithoutVariables(row: WorkRow): void {
    const members = membersOf(row).map((instance_id) => ({ instance_id }));
    this.batches.set(row.id, { id: streamOf(row.id), members });
  }
}

function membersOf(row: WorkRow): string[] {
  return row.member_ids ?? [];
}

/** At least one row, however many members it has. */
function firstGroup(rows: WorkRow[]): WorkRow[] {
  const group: WorkRow[] = [];
  let members = 0;
  for (const row of rows) {
    members += membersOf(row).length;
    if (members > MEMBERS_AT_ONCE && group.length > 0) break;
    group.push(row);
  }
  return group;
}
