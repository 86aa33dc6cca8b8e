import type { InstanceRow, Sql } from '@millrace/store';

export type Relative = Pick<InstanceRow, 'id' | 'process_key' | 'ended_at'> & { parent_id: string };

const PARENTS_AT_ONCE = 1000;

/** Some instances, and those that they called, directly or not. */
export class Families {
  private readonly children = new Map<string, Relative[]>();
  private readonly callers = new Map<string, string>();

  /** An instance that `isFollowed` refuses is left out, with those that it called. */
  static async find(
    sql: Sql,
    ids: string[],
    isFollowed: (relative: Relative) => boolean = () => true,
  ): Promise<Families> {
    const families = new Families();
    const queue = [...ids];
    const queued = new Set(ids);
    for (let done = 0; done < queue.length;) {
      const parents = queue.slice(done, done + PARENTS_AT_ONCE);
      done += parents.length;
      const children = await sql.query<Relative>(
        `SELECT id, parent_id, process_key, ended_at FROM instances
         WHERE parent_id = ANY ($1) ORDER BY parent_id, seq`,
        [parents],
      );
      for (const child of children.filter(isFollowed)) {
        families.add(child);
        if (!queued.has(child.id)) queue.push(child.id);
      }
    }
    return families;
  }

  callerOf(id: string): string | undefined {
    return this.callers.get(id);
  }

  /** Each comes after its caller. */
  descendantsOf(id: string): Relative[] {
    const found = [...(this.children.get(id) ?? [])];
    for (const relative of found) {
      for (const child of this.children.get(relative.id) ?? []) found.push(child);
    }
    return found;
  }

  /** These instances and their descendants, in groups. Each comes in a group before its caller's. */
  deepestFirst(ids: string[]): string[][] {
    const chosen = new Set(ids);
    const levels: string[][] = [];
    let level = ids.filter((id) => !this.hasCallerIn(id, chosen));
    while (level.length > 0) {
      levels.push(level);
      level = level.flatMap((id) => this.children.get(id) ?? []).map((child) => child.id);
    }
    return levels.reverse();
  }

  private hasCallerIn(id: string, ids: ReadonlySet<string>): boolean {
    for (let caller = this.callerOf(id); caller; caller = this.callerOf(caller)) {
      if (ids.has(caller)) return true;
    }
    return false;
  }

  private add(child: Relative): void {
    this.callers.set(child.id, child.parent_id);
    const siblings = this.children.get(child.parent_id);
    if (siblings) siblings.push(child);
    else this.children.set(child.parent_id, [child]);
  }
}
