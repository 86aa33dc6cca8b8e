import { useEffect, useEffectEvent } from 'react';

const CHORD_MS = 1500;

let prefixedAt = -Infinity;
let pressed: string | undefined;

// Read once for all listeners, so that the `p` of `g p` is not also a `p`.
addEventListener(
  'keydown',
  (event) => {
    const isChord = event.timeStamp - prefixedAt < CHORD_MS;
    pressed = isShortcut(event) ? `${isChord ? 'g ' : ''}${event.key}` : undefined;
    prefixedAt = pressed === 'g' ? event.timeStamp : -Infinity;
  },
  { capture: true },
);

function isShortcut({ target, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  if (ctrlKey || metaKey || altKey || document.querySelector('dialog[open]')) return false;
  const typing = 'input:not([type=range], [type=checkbox]), textarea, select';
  return !(target instanceof Element && target.matches(typing));
}

/** Shortcuts by `KeyboardEvent.key`, or `g` and a key. They rest while the user types. */
export function useKeys(actions: Record<string, () => void>): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const action = pressed === undefined ? undefined : actions[pressed];
    if (!action) return;
    event.preventDefault();
    action();
  });
  useEffect(() => {
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}
