import fc from 'fast-check';
import { expect, it } from 'vitest';
import { show } from './support';

// The standard's levels, from the loosest to the tightest.
const [OPEN_ENDED, OR, AND, COMPARISON, SUM, PRODUCT, POWER, NEGATION, ATOM] = Array(9).keys();

const atom = (text) => ({ level: ATOM, minimal: text, explicit: text });

/** Writes a form twice: with the brackets that the standard needs, and with all. `_` is a gap. */
function form(level, template, ...gaps) {
  return fc.tuple(...gaps.map(([arbitrary]) => arbitrary)).map((parts) => {
    const fill = (write) => {
      let index = 0;
      return template.replaceAll('_', () => write(parts[index], gaps[index++][1]));
    };
    return {
      level,
      minimal: fill((part, least) => (part.level < least ? `(${part.minimal})` : part.minimal)),
      explicit: fill((part) => `(${part.explicit})`),
    };
  });
}

const { number, truth, list } = fc.letrec((tie) => {
  const gap = (kind) => (least) => [tie(kind), least];
  const [n, t, l] = ['number', 'truth', 'list'].map(gap);
  const depthIdentifier = fc.createDepthIdentifier();
  const choice = (atoms, ...forms) =>
    fc.oneof({ maxDepth: 4, depthIdentifier }, fc.constantFrom(...atoms).map(atom), ...forms);
  return {
    number: choice(
      ['1', '2', 'x', 'net pay', 'box.size'],
      form(SUM, '_ + _', n(SUM), n(PRODUCT)),
      form(SUM, '_ - _', n(SUM), n(PRODUCT)),
      form(PRODUCT, '_ * _', n(PRODUCT), n(POWER)),
      form(POWER, '_ ** 2', n(POWER)),
      form(NEGATION, '-_', n(NEGATION)),
      form(ATOM, 'count(_)', l(OPEN_ENDED)),
      form(ATOM, '_[1]', l(ATOM)),
      form(ATOM, '{a: _}.a', n(OPEN_ENDED)),
      form(ATOM, '(function(x) _)(_)', n(OPEN_ENDED), n(OPEN_ENDED)),
      form(OPEN_ENDED, 'if _ then _ else _', t(OPEN_ENDED), n(OPEN_ENDED), n(OPEN_ENDED)),
    ),
    truth: choice(
      ['true', 'false', 'is open'],
      form(OR, '_ or _', t(OR), t(AND)),
      form(AND, '_ and _', t(AND), t(COMPARISON)),
      form(COMPARISON, '_ < _', n(SUM), n(SUM)),
      form(COMPARISON, '_ = _', t(COMPARISON), t(SUM)),
      form(COMPARISON, '_ between _ and _', n(SUM), n(SUM), n(SUM)),
      form(COMPARISON, '_ in _', n(SUM), l(ATOM)),
      form(COMPARISON, '_ in >= _', n(SUM), n(SUM)),
      form(COMPARISON, '_ in (_, < _)', n(SUM), n(SUM), n(SUM)),
      form(COMPARISON, '_ in (_ .. _]', n(SUM), n(SUM), n(SUM)),
      form(COMPARISON, '_ in [_ .. _[', n(SUM), n(SUM), n(SUM)),
      form(NEGATION, '_ instance of number', n(ATOM)),
      form(ATOM, 'not(_)', t(OPEN_ENDED)),
      form(OPEN_ENDED, 'if _ then _ else _', t(OPEN_ENDED), t(OPEN_ENDED), t(OPEN_ENDED)),
      form(OPEN_ENDED, 'some x in _ satisfies _', l(OPEN_ENDED), t(OPEN_ENDED)),
    ),
    list: choice(
      ['sizes', '[1, 2]'],
      form(ATOM, '[_, _]', n(OPEN_ENDED), n(OPEN_ENDED)),
      form(ATOM, '_[_]', l(ATOM), t(OPEN_ENDED)),
      form(OPEN_ENDED, 'for x in _ return _', l(OPEN_ENDED), n(OPEN_ENDED)),
      form(OPEN_ENDED, 'for x in 1..2, y in _ return _', l(OPEN_ENDED), n(OPEN_ENDED)),
    ),
  };
});

it('reads an expression the same with and without the brackets that precedence implies', () => {
  const variables = { x: 3, 'net pay': 2, box: { size: 1 }, 'is open': true, sizes: [3, 1] };
  const check = ({ minimal, explicit }) => {
    expect(show(minimal, variables)).toBe(show(explicit, variables));
  };
  fc.assert(fc.property(fc.oneof(number, truth, list), check), { numRuns: 500, seed: 1 });
});
