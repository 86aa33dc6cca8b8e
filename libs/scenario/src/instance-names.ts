import { type Driver, StepFailure } from './driver';

/** The instances of one run, by the names that its steps use for them. */
export class InstanceNames {
  private readonly named = new Map<string, string>();
  private startedLast?: string;

  constructor(private readonly driver: Driver) {}

  add(id: string, name?: string): void {
    if (name !== undefined) this.named.set(name, id);
    this.startedLast = id;
  }

  async find(name?: string): Promise<string> {
    if (name === undefined) return this.latest();
    return this.named.get(name) ?? this.numbered(name);
  }

  /** Prefers the instance of the last start step to instances that it called or signalled. */
  private async latest(): Promise<string> {
    const id = this.startedLast ?? (await this.driver.instances()).at(-1)?.id;
    if (id === undefined) throw new StepFailure(['No instance has been started.']);
    return id;
  }

  private async numbered(name: string): Promise<string> {
    const [, key, number] = /^(.+)#([1-9]\d*)$/.exec(name) ?? [];
    if (key === undefined) {
      const known = [...this.named.keys()].join(', ') || 'none';
      throw new StepFailure([
        `No instance is named "${name}". Use a name given by "as" (${known}), or PROCESS_ID#1.`,
      ]);
    }
    const started = (await this.driver.instances()).filter((each) => each.processKey === key);
    const instance = started[Number(number) - 1];
    if (instance) return instance.id;
    throw new StepFailure([`There is no ${name}: ${started.length} of "${key}" were started.`]);
  }
}
