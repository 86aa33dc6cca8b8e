import { expect, it } from 'vitest';
import { readHosts } from '../src/http/hosts';

it.each([
  ['example.com', 'https://EXAMPLE.com/a', true],
  ['example.com', 'http://example.com:80', true],
  ['example.com', 'https://example.com:8443', false],
  ['example.com', 'https://api.example.com', false],
  ['example.com', 'https://example.com@example.org', false],
  ['example.com', 'ftp://example.com', false],
  ['example.com:443', 'https://example.com', true],
  ['example.com:443', 'http://example.com', false],
  ['https://example.com', 'http://example.com', false],
  ['*.example.com', 'https://a.b.example.com', true],
  ['*.example.com', 'https://example.com', false],
  ['*.example.com', 'https://notexample.com', false],
  ['bücher.example', 'https://xn--bcher-kva.example', true],
  ['[2001:db8::1]:8080', 'http://[2001:db8:0::1]:8080', true],
  ['', 'https://example.com', false],
])('the entry "%s" matches %s: %s', (entry, url, matches) => {
  expect(readHosts({ LIST: entry }, 'LIST')(new URL(url))).toBe(matches);
});
