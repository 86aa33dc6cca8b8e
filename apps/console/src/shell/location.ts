import { Store, useStore } from '../ui/store';

export type Params = Record<string, string | number | undefined>;

export interface Place {
  path: string[];
  params: Record<string, string | undefined>;
}

/** Browsers throttle a page that rewrites its address as often as a dragged slider moves. */
const ADDRESS_DELAY_MS = 150;

const place = new Store(parse(location.hash));
let pending: number | undefined;
let writtenAt = -Infinity;

addEventListener('hashchange', () => show(location.hash));

function parse(hash: string): Place {
  const [, path = '', query = ''] = /^#?([^?]*)\??(.*)$/s.exec(hash) ?? [];
  return {
    path: path.split('/').filter(Boolean).map(decode),
    params: Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => value !== '')),
  };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function show(hash: string): void {
  clearTimeout(pending);
  place.set(parse(hash));
}

export function usePlace(): Place {
  return useStore(place);
}

/** The address of a view, in the org that is being looked at. */
export function href(path: string[], params: Params = {}): string {
  const query = new URLSearchParams();
  const all: Params = { org: place.get().params.org, ...params };
  for (const [name, value] of Object.entries(all)) {
    if (value !== undefined && value !== '') query.set(name, String(value));
  }
  return `#/${path.map(encodeURIComponent).join('/')}${query.size > 0 ? `?${query}` : ''}`;
}

/** The address of this view with some parameters changed. */
export function hrefWith(params: Params): string {
  const current = place.get();
  return href(current.path, { ...current.params, ...params });
}

export function go(address: string): void {
  // A late write of the old view's parameters would undo this step.
  clearTimeout(pending);
  location.hash = address;
}

/** Changes parameters without adding a step to the browser's history. */
export function setParams(params: Params): void {
  const address = hrefWith(params);
  show(address);
  const wait = writtenAt + ADDRESS_DELAY_MS - performance.now();
  if (wait > 0) pending = window.setTimeout(() => write(address), wait);
  else write(address);
}

function write(address: string): void {
  writtenAt = performance.now();
  history.replaceState(null, '', address);
}
