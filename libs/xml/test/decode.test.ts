import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../src';

const declaring = (encoding, body = '<a>Größe</a>') =>
  `<?xml version="1.0" encoding="${encoding}"?>\n${body}`;
const utf8 = (text) => Buffer.from(text);
const latin1 = (text) => Buffer.from(text, 'latin1');
const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf16be = (text) => utf16le(text).swap16();

describe('decodeText', () => {
  it.each([
    ['UTF-8', utf8],
    ['UTF-16LE', utf16le],
    ['UTF-16BE', utf16be],
  ])('reads %s with and without a mark, whatever Unicode form is declared', (_, encode) => {
    for (const text of [declaring('UTF-8'), declaring('UTF-16'), '{"a": "€😀"}']) {
      expect(decodeText('f', encode(text))).toEqual({ ok: true, value: text });
      expect(decodeText('f', encode(`\uFEFF${text}`))).toEqual({ ok: true, value: text });
    }
  });

  it.each(['UCS-2', 'Unicode'])('reads UTF-8 that declares %s, a name of UTF-16', (label) => {
    expect(decodeText('f', utf8(declaring(label))).value).toBe(declaring(label));
  });

  it.each(['ISO-8859-1', 'latin-1', 'windows-1252', 'Cp1252'])('reads declared %s', (label) => {
    const decoded = decodeText('f', latin1(declaring(label, '<a>ö \x80 \x93x\x94 \x9F</a>')));
    expect(decoded.value).toBe(declaring(label, '<a>ö € “x” Ÿ</a>'));
  });

  it('reads other code pages that are declared', () => {
    expect(decodeText('f', latin1(declaring('windows-1251', '\xE4\xE0'))).value).toMatch(/да$/);
  });

  it('gives one kind of line break', () => {
    expect(decodeText('f', utf8('a\r\nb\rc\n')).value).toBe('a\nb\nc\n');
  });

  it.each([
    [latin1(declaring('UTF-8')), 2, /after "<a>Gr" are not valid UTF-8.*Save the file as UTF-8/],
    [latin1('{\r\n\r\n"a": "ö"}'), 3, /not valid UTF-8/],
    [utf8(declaring('ISO-8859-1')), 2, /declares the encoding "ISO-8859-1", but .* UTF-8 \("ö"/],
    [utf8(declaring('klingon')), 1, /"klingon", which is not known/],
    [utf16le('a\nbc').subarray(0, 7), 2, /not valid UTF-16LE/],
    [Buffer.from([0xff, 0xfe, 0, 0, 0x3c, 0, 0, 0]), 1, /UTF-32/],
  ])('names the cause and the line of what it cannot read (%#)', (bytes, line, message) => {
    expect(decodeText('f', bytes).problem).toMatchObject({
      kind: 'unprocessable',
      faults: [{ resource: 'f', line, message: expect.stringMatching(message) }],
    });
  });

  it('answers any bytes with text or a fault', () => {
    const property = fc.property(fc.uint8Array(), (bytes) => {
      const result = decodeText('f', bytes);
      if (result.ok) expect(result.value).not.toMatch(/^\uFEFF|\r/);
      else expect(result.problem.faults[0].line).toBeGreaterThan(0);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
