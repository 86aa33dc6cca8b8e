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

/** On many keyboards `[` and `]` are typed with Alt, or with AltGr, which counts as Ctrl too. */
function hasModifier({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  if (altKey && !metaKey && /^[[\]/?]$/.test(key)) return false;
  return ctrlKey || metaKey || altKey;
}

function isShortcut(event: KeyboardEvent): boolean {
  if (hasModifier(event) || document.querySelector('dialog[open]')) return false;
  const { target } = event;
  const typing = 'input:not([type=range], [type=checkbox]), textarea, select';
  return !(target instanceof Element && target.matches(typing));
}

/** Shortcuts by `KeyboardEvent.key`, or `g` and a key. They are disabled while the user types. */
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
