import { keepEnd } from '@millrace/text';

const UNITS: [name: string, ms: number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
];

export function formatCount(count: number): string {
  return count.toLocaleString('en');
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

/** In its two largest units. */
export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.max(Math.round(ms), 0)} ms`;
  if (ms < 10_000) return `${Math.floor(ms / 100) / 10} s`;
  const index = UNITS.findIndex(([, size]) => ms >= size);
  let rest = ms;
  const parts = UNITS.slice(index, index + 2).map(([name, size]) => {
    const amount = Math.floor(rest / size);
    rest -= amount * size;
    return amount > 0 ? `${amount} ${name}` : '';
  });
  return parts.join(' ').trim();
}

export function formatRelative(time: number, now: number): string {
  const distance = Math.abs(now - time);
  const [name, size] = UNITS.find(([, each]) => distance >= each) ?? ['s', 1000];
  const amount = `${Math.floor(distance / size)} ${name}`;
  // The org's time is slightly stale, so a very recent event can seem to be in the future.
  if (distance < 5000) return 'now';
  return time > now ? `in ${amount}` : `${amount} ago`;
}

/** In the browser's time zone. The Swedish locale gives the unambiguous year-month-day order. */
export function formatTime(time: number | string): string {
  return new Date(time).toLocaleString('sv');
}

/** The end of an id, since ids made at one time begin alike. */
export function shortId(id: string): string {
  return id.length > 12 ? keepEnd(id, 8) : id;
}

/** `JobCreated` or `due_at` as "Job created" or "Due at". */
export function toWords(name: string): string {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|_/g, ' ').toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}
