import { ApiError, type Client } from '@millrace/client';
import { type ReactNode, useRef, useState } from 'react';
import { useSession } from '../api/session';
import { looksLikeCondition } from '../search/query-text';
import { useKeys } from '../ui/keys';
import { go, href } from './location';

const PART_OF_ID = /^[\da-f-]{6,35}$/i;

/** The page of the one instance that the text names, or else the list of those that it may mean. */
async function addressOf(client: Client, text: string): Promise<string> {
  const [byId, byKey] = await Promise.allSettled([
    client.getInstance(text),
    client.listInstances({ business_key: text, limit: 1 }),
  ]);
  const isErased =
    byId.status === 'rejected' && byId.reason instanceof ApiError && byId.reason.status === 410;
  if (isErased || (byId.status === 'fulfilled' && byId.value.id === text)) {
    return href(['instances', text]);
  }
  let filter: Record<string, string> = { business_key: text };
  let found = byKey.status === 'fulfilled' ? byKey.value : undefined;
  if (!found?.total && looksLikeCondition(text)) return href(['instances'], { where: text });
  if (!found?.total && PART_OF_ID.test(text)) {
    const byPart = await client
      .searchInstances({ filter: { id_contains: text }, limit: 1 })
      .catch(() => undefined);
    if (byPart?.total !== 0) [filter, found] = [{ id_contains: text }, byPart];
  }
  const only = found?.total === 1 && found.items[0];
  return only ? href(['instances', only.id]) : href(['instances'], filter);
}

/** Finds instances by id, short id, business key or conditions on their variables. */
export function Find(): ReactNode {
  const { client } = useSession();
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState('');
  useKeys({ '/': () => input.current?.focus() });

  async function find(wanted: string): Promise<void> {
    go(await addressOf(client, wanted));
    setText('');
    input.current?.blur();
  }

  return (
    <form
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        if (text.trim()) void find(text.trim());
      }}
    >
      <input
        ref={input}
        value={text}
        onChange={(event) => setText(event.target.value)}
        aria-label="Find an instance"
        placeholder="Id, business key or name=value"
      />
      <kbd aria-hidden>/</kbd>
    </form>
  );
}
