import { attribute, children, parseXml } from '@millrace/xml';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { timeFormatter, XES_FOOTER, xesHeader, xesTrace } from '../src';

function roundTrip(name, event) {
  const text =
    xesHeader({ name, source: name, description: name }) +
    xesTrace({ name, events: [event] }) +
    XES_FOOTER;
  const log = parseXml('log.xes', text);
  if (!log.ok) throw new Error(log.problem.message);
  const [written] = children(children(log.value, 'trace')[0]!, 'event');
  return written!.children.map((each) => [attribute(each, 'key'), attribute(each, 'value')]);
}

describe('the XES writer', () => {
  it('keeps any text as text', () => {
    const text = fc.string({ unit: fc.constantFrom(...'<>&"\'\n\t aü😀]') });
    fc.assert(
      fc.property(text, text, (name, value) => {
        const event = {
          name,
          transition: 'start',
          time: 0,
          resource: value,
          attributes: [[name, value]],
        };
        expect(roundTrip(name, event)).toEqual([
          ['concept:name', name],
          ['lifecycle:transition', 'start'],
          ['time:timestamp', '1970-01-01T00:00:00.000+00:00'],
          ['org:resource', value],
          [name, value],
        ]);
      }),
      { seed: 1 },
    );
  });

  it('never gives an event one key twice', () => {
    const event = {
      name: 'a',
      transition: 'complete',
      time: 0,
      attributes: [['concept:name', 'b']],
    };
    expect(roundTrip('log', event).at(-1)).toEqual(['data:concept:name', 'b']);
  });

  it('writes times that read back as the same instant, at any offset', () => {
    let offset = 0;
    const format = timeFormatter(() => offset);
    const times = fc.integer({ min: -2e12, max: 8e12 });
    fc.assert(
      fc.property(times, fc.integer({ min: -720, max: 840 }), (time, minutes) => {
        offset = minutes;
        expect(Date.parse(format(time))).toBe(time);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});
