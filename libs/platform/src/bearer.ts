import { hash, timingSafeEqual } from 'node:crypto';

/** Whether an `Authorization` header holds the key. The comparison takes constant time. */
export function isBearerOf(key: string | undefined, authorization = ''): boolean {
  const digest = (text: string): Buffer => hash('sha256', text, 'buffer');
  return key !== undefined && timingSafeEqual(digest(authorization), digest(`Bearer ${key}`));
}
