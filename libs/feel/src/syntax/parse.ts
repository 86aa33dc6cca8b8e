import { parser, trackVariables } from '@bpmn-io/lezer-feel';
import type { Node, Tests } from './ast';
import { maskNames, type Vocabulary } from './names';
import { FeelSyntaxError, unexpectedAt } from './tokens';
import { TreeReader, type SyntaxNode } from './tree';

const MAX_LENGTH = 200_000;

// Names are resolved before the grammar sees them, so its own tracking of them is switched off.
const contextTracker = Object.assign(trackVariables(), { reduce: (context: unknown) => context });
const expressionParser = parser.configure({ top: 'Expression', strict: true, contextTracker });
const testsParser = parser.configure({ top: 'UnaryTests', strict: true, contextTracker });

function parse(
  grammar: typeof parser,
  source: string,
  vocabulary: Vocabulary,
): [TreeReader, SyntaxNode] {
  if (source.length > MAX_LENGTH) {
    throw new FeelSyntaxError(`it is longer than ${MAX_LENGTH} characters`, MAX_LENGTH);
  }
  const masked = maskNames(source, vocabulary);
  try {
    return [new TreeReader(source, masked), grammar.parse(masked.text).topNode];
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw unexpectedAt(source, Number(/\d+/.exec(error.message)?.[0] ?? 0));
  }
}

/** Throws a `FeelSyntaxError`. */
export function parseExpression(source: string, vocabulary: Vocabulary): Node {
  const [reader, top] = parse(expressionParser, source, vocabulary);
  return reader.expression(top);
}

/** Throws a `FeelSyntaxError`. Blank text is read as `-`. */
export function parseUnaryTests(source: string, vocabulary: Vocabulary): Tests {
  if (/^-?$/.test(source.trim())) return { negated: false, tests: [] };
  const [reader, top] = parse(testsParser, source, vocabulary);
  return reader.unaryTests(top);
}
