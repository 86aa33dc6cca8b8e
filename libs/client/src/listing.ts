import type { List } from './types';

/** `await` it for one page, or `for await` over it for the items of all pages. */
export class Listing<Item> implements Promise<List<Item>>, AsyncIterable<Item> {
  readonly [Symbol.toStringTag]: string = 'Listing';
  private readonly load: (cursor?: string) => Promise<List<Item>>;
  private first: Promise<List<Item>> | undefined;

  constructor(load: (cursor?: string) => Promise<List<Item>>) {
    this.load = load;
  }

  /** The first page. */
  page(): Promise<List<Item>> {
    return (this.first ??= this.load());
  }

  then<Value = List<Item>, Otherwise = never>(
    onPage?: ((page: List<Item>) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Otherwise | PromiseLike<Otherwise>) | null,
  ): Promise<Value | Otherwise> {
    return this.page().then(onPage, onError);
  }

  catch<Otherwise = never>(
    onError?: ((error: unknown) => Otherwise | PromiseLike<Otherwise>) | null,
  ): Promise<List<Item> | Otherwise> {
    return this.page().catch(onError);
  }

  finally(onEnd?: (() => void) | null): Promise<List<Item>> {
    return this.page().finally(onEnd);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    let page = await this.page();
    yield* page.items;
    while (page.next_cursor !== null) {
      page = await this.load(page.next_cursor);
      yield* page.items;
    }
  }

  /** The items of all pages. */
  async all(): Promise<Item[]> {
    const items: Item[] = [];
    for await (const item of this) items.push(item);
    return items;
  }
}
