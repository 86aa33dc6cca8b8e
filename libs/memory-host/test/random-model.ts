import * as xml from './models';

export interface Random {
  /** A whole number from 0 to `bound - 1`. */
  below(bound: number): number;
  pick<T>(items: readonly T[]): T;
}

/** A piece of a process with one way in and one way out, so that it is sound by construction. */
interface Block {
  entry: string;
  exit: string;
}

interface Place {
  content: string[];
  depth: number;
  isInBatch: boolean;
}

export const SIGNALS = ['go', 'stop'];
export const MESSAGES = ['note'];
/** The conditions of the model read these. */
export const FLAGS = ['x', 'y'];
/** A job whose id has this prefix has a handler for any error. */
export const GUARDED = 'guarded';

const RULES = [
  '',
  'name="thresholdRule" threshold="2" timeout="PT1H"',
  'name="minMaxRule" minInstances="1" minTimeout="PT0S" maxInstances="3" maxTimeout="PT1H"',
];

/** A well-formed process `main`, of nested blocks, and the process `child` that it may call. */
export function randomModel(random: Random): string {
  const builder = new Builder(random);
  return xml.definitions(
    ...SIGNALS.map(xml.signal),
    ...MESSAGES.map(xml.message),
    xml.process(
      'main',
      ...(random.below(2) === 0 ? builder.scope(4, false) : builder.batchScope()),
    ),
    xml.process('child', xml.element('serviceTask', 'child_job')),
  );
}

class Builder {
  private serial = 0;

  constructor(private readonly random: Random) {}

  scope(depth: number, isInBatch: boolean): string[] {
    const place: Place = { content: [], depth, isInBatch };
    const last = this.random.pick(['', '', '', '<terminateEventDefinition/>']);
    const start = this.node(place, 'startEvent');
    this.chain(place, start, this.block(place), this.node(place, 'endEvent', '', last));
    if (this.random.below(5) === 0) this.eventSubProcess(place);
    return place.content;
  }

  /** Random models would rarely bring several instances together in a large batch. */
  batchScope(): string[] {
    const place: Place = { content: [], depth: 0, isInBatch: false };
    const batch = this.node(place, 'subProcess', '', this.batch(4), ...this.scope(3, true));
    const body = this.random.below(2) === 0 ? batch : this.guard(place, batch);
    this.chain(place, this.node(place, 'startEvent'), body, this.node(place, 'endEvent'));
    return place.content;
  }

  private batch(size: number): string {
    const execution = this.random.pick(['parallel', 'sequential', 'sequential-casebased']);
    return xml.batch(size, execution, this.random.pick(RULES));
  }

  private block(outer: Place): Block {
    const place = { ...outer, depth: outer.depth - 1 };
    if (place.depth <= 0) return this.leaf(place);
    return this.random.pick([
      () => this.leaf(place),
      () => this.chain(place, this.block(place), this.block(place)),
      () => this.chain(place, this.block(place), this.block(place)),
      () => this.branches(place, 'parallelGateway'),
      () => this.branches(place, 'exclusiveGateway'),
      () => this.branches(place, 'inclusiveGateway'),
      () => this.race(place),
      () => this.loop(place),
      () => this.guard(place, this.activity(place)),
      () => this.activity(place),
      () => this.activity(place),
      () => this.compensated(place),
    ])();
  }

  private leaf(place: Place): Block {
    return this.random.pick([
      () => this.node(place, 'task'),
      () => this.node(place, 'userTask'),
      () => this.node(place, 'serviceTask'),
      () => this.node(place, 'callActivity', 'calledElement="child"'),
      () => this.node(place, 'intermediateCatchEvent', '', this.trigger()),
      () => this.failing(place),
    ])();
  }

  /** A task or a sub-process: plain, multi-instance, or a batch. */
  private activity(place: Place): Block {
    const kind = this.random.pick(['plain', 'multiple', place.isInBatch ? 'plain' : 'batch']);
    const tag = this.random.pick(['userTask', 'serviceTask', 'subProcess', 'subProcess']);
    const content: string[] = [];
    if (kind === 'batch') {
      content.push(this.batch(1 + this.random.below(3)));
    } else if (kind === 'multiple') {
      content.push(
        `<multiInstanceLoopCharacteristics isSequential="${this.random.below(2) === 0}">` +
          `<loopCardinality>${this.random.below(3)}</loopCardinality>` +
          '</multiInstanceLoopCharacteristics>',
      );
    }
    if (tag === 'subProcess') {
      content.push(...this.scope(place.depth, place.isInBatch || kind === 'batch'));
    }
    return this.node(place, tag, '', ...content);
  }

  private branches(place: Place, gateway: string): Block {
    const [a, b, otherwise] = [this.block(place), this.block(place), this.leaf(place)];
    const id = this.id('split');
    const isChoice = gateway !== 'parallelGateway';
    const join = this.node(place, gateway);
    place.content.push(
      xml.element(gateway, id, isChoice ? `default="${id}__${otherwise.entry}"` : ''),
      xml.flow(id, a.entry, isChoice ? FLAGS[0] : undefined),
      xml.flow(id, b.entry, isChoice ? FLAGS[1] : undefined),
      xml.flow(id, otherwise.entry),
    );
    for (const branch of [a, b, otherwise]) this.chain(place, branch, join);
    return { entry: id, exit: join.exit };
  }

  private race(place: Place): Block {
    const [split, merge] = [this.node(place, 'eventBasedGateway'), this.merge(place)];
    for (const trigger of [xml.onTimer('PT20M'), xml.onSignal('go')]) {
      const event = this.node(place, 'intermediateCatchEvent', '', trigger);
      this.chain(place, split, event, this.block(place), merge);
    }
    return { entry: split.entry, exit: merge.exit };
  }

  /** Each round waits at a task, and there is another while the first flag is set. */
  private loop(place: Place): Block {
    const [merge, after] = [this.merge(place), this.node(place, 'task')];
    const id = this.id('again');
    place.content.push(
      xml.element('exclusiveGateway', id, `default="${id}__${after.entry}"`),
      xml.flow(id, merge.entry, FLAGS[0]),
    );
    const again = { entry: id, exit: id };
    return this.chain(place, merge, this.block(place), this.node(place, 'userTask'), again, after);
  }

  private guard(place: Place, host: Block, trigger = this.trigger()): Block {
    const interrupts = trigger.includes('error') || this.random.below(2) === 0;
    const attributes = `attachedToRef="${host.entry}" cancelActivity="${interrupts}"`;
    const boundary = this.node(place, 'boundaryEvent', attributes, trigger);
    const merge = this.merge(place);
    const next = interrupts ? merge : this.node(place, 'endEvent');
    this.chain(place, boundary, this.node(place, 'userTask'), next);
    return this.chain(place, host, merge);
  }

  private failing(place: Place): Block {
    const id = this.id(GUARDED);
    place.content.push(xml.element('serviceTask', id));
    return this.guard(place, { entry: id, exit: id }, '<errorEventDefinition/>');
  }

  private compensated(place: Place): Block {
    const definition = '<compensateEventDefinition/>';
    const host = this.node(place, 'serviceTask');
    const boundary = this.node(place, 'boundaryEvent', `attachedToRef="${host.entry}"`, definition);
    const undo = this.node(place, 'serviceTask', 'isForCompensation="true"');
    const ends = `sourceRef="${boundary.exit}" targetRef="${undo.entry}"`;
    place.content.push(xml.element('association', this.id('association'), ends));
    const thrower = this.node(place, 'intermediateThrowEvent', '', definition);
    return this.chain(place, host, this.block(place), thrower);
  }

  private eventSubProcess(place: Place): void {
    const inner = { ...place, content: [] };
    const attributes = `isInterrupting="${this.random.below(2) === 0}"`;
    const start = this.node(inner, 'startEvent', attributes, this.trigger());
    this.chain(inner, start, this.node(inner, 'userTask'));
    this.node(place, 'subProcess', 'triggeredByEvent="true"', ...inner.content);
  }

  private trigger(): string {
    return this.random.pick([
      xml.onTimer(`PT${10 + this.random.below(50)}M`),
      xml.onSignal(this.random.pick(SIGNALS)),
      xml.onMessage(this.random.pick(MESSAGES)),
    ]);
  }

  private merge(place: Place): Block {
    return this.node(place, 'exclusiveGateway');
  }

  private node(place: Place, tag: string, attributes = '', ...content: string[]): Block {
    const id = this.id(tag);
    place.content.push(xml.element(tag, id, attributes, ...content));
    return { entry: id, exit: id };
  }

  private chain(place: Place, ...blocks: Block[]): Block {
    blocks.slice(1).forEach((block, index) => {
      place.content.push(xml.flow(blocks[index]!.exit, block.entry));
    });
    return { entry: blocks[0]!.entry, exit: blocks.at(-1)!.exit };
  }

  private id(prefix: string): string {
    return `${prefix}_${++this.serial}`;
  }
}
