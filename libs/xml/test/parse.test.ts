import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { attribute, child, children, descendants, escapeXml, parseXml, resolveQName } from '../src';

const read = (text) => parseXml('f', text).value;

describe('parseXml', () => {
  it('names elements and attributes by namespace, not by prefix', () => {
    const root = read('<p:a xmlns:p="urn:p" xmlns="urn:d" id="1" p:id="2"><b/><p:b/></p:a>');
    expect(root).toMatchObject({ name: 'a', namespace: 'urn:p' });
    expect(root.attributes).toHaveLength(2);
    expect([attribute(root, 'id'), attribute(root, 'id', 'urn:p')]).toEqual(['1', '2']);
    expect(children(root, 'b')).toHaveLength(2);
    expect(child(root, 'b', 'urn:p')).toBe(root.children[1]);
  });

  it('gives the line on which each start tag begins', () => {
    const root = read('\n<?xml version="1.0"?>\r\n<a\r\n x="1"><b\n/>\n<c><d y="1"\n/></c></a>');
    expect([root, ...descendants(root)].map(({ line }) => line)).toEqual([3, 4, 6, 6]);
  });

  it('joins text and CDATA, and ignores the declared encoding', () => {
    const root = read(
      '<?xml version="1.0" encoding="UTF-16"?><a> ö &lt;<!-- x --><![CDATA[&]]></a>',
    );
    expect(root.text).toBe(' ö <&');
  });

  it('resolves a prefix where it is used', () => {
    const root = read('<a xmlns:p="urn:outer" xmlns:q="urn:q"><b xmlns:p="urn:inner"/></a>');
    expect(resolveQName(root, 'p:x')).toEqual({ name: 'x', namespace: 'urn:outer' });
    expect(resolveQName(root.children[0], ' p:x ').namespace).toBe('urn:inner');
    expect(resolveQName(root.children[0], 'q:x').namespace).toBe('urn:q');
    expect(resolveQName(root, 'x')).toEqual({ name: 'x', namespace: '' });
    expect(resolveQName(root, 'constructor:x')).toBeUndefined();
  });

  it.each([
    ['', 1, /is empty/],
    ['{}', 1, /is not XML/],
    ['<a>\n<b>\n</a>', 3, /Close <b> of line 2/],
    ['<a>\n1 < 2</a>', 2, /&lt;/],
    ['<a>\n&nbsp;</a>', 2, /undefined entity/],
    ['<a>\n<b name="R&D"/>\n<c/>\n</a>', 2, /"&" .* "&amp;"/],
    ['<a><!-- & --><![CDATA[&]]>&lt;&#9;\n${x && y}\n&gt;</a>', 2, /"&" .* "&amp;"/],
    ['<a>\n<![CDATA[x & y', 2, /complete/],
    ['<a>\n<p:b/></a>', 2, /xmlns/],
    ['<a>\n<b>', 2, /complete/],
    ['<!DOCTYPE a [\n<!ENTITY x "y">]>\n<a>&x;</a>', 1, /declares entities/],
    ['<a>'.repeat(5000), 1, /nested/],
  ])('refuses bad XML with a line and a remedy (%#)', (text, line, message) => {
    expect(parseXml('f', text).problem.faults).toEqual([
      { resource: 'f', line, message: expect.stringMatching(message) },
    ]);
  });
});

describe('escapeXml', () => {
  it('keeps any text as it is, in content and in attributes', () => {
    const unit = fc.constantFrom(...'<>&"\'\t\n\r ]a;é😀');
    const property = fc.property(fc.string({ unit }), (text) => {
      const root = read(`<a b="${escapeXml(text)}">${escapeXml(text)}</a>`);
      expect([root.text, attribute(root, 'b')]).toEqual([text, text]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('replaces what XML cannot hold', () => {
    expect(escapeXml('a\0\uD800')).toBe('a\uFFFD\uFFFD');
  });
});
