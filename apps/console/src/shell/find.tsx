import { type ReactNode, useRef, useState } from 'react';
import { useSession } from '../api/session';
import { useKeys } from '../ui/keys';
import { go, href } from './location';

/** Opens the instance with this id or business key, or lists those that share the key. */
export function Find(): ReactNode {
  const { client } = useSession();
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState('');
  useKeys({ '/': () => input.current?.focus() });

  async function find(wanted: string): Promise<void> {
    const [byId, byKey] = await Promise.allSettled([
      client.getInstance(wanted),
      client.listInstances({ business_key: wanted, limit: 1 }),
    ]);
    const only = byKey.status === 'fulfilled' && byKey.value.total === 1 && byKey.value.items[0];
    const found = byId.status === 'fulfilled' && byId.value.id === wanted ? byId.value : only;
    go(found ? href(['instances', found.id]) : href(['instances'], { business_key: wanted }));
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
        placeholder="Instance id or business key"
      />
      <kbd aria-hidden>/</kbd>
    </form>
  );
}
