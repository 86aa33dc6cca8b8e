/** Translates each part of JUEL to FEEL. Every term can safely be used as an operand. */
import { JuelError } from './juel-tokens';

/** A function literal evaluates each operand once, and its names cannot capture the model's. */
function lambda(parameters: string, body: string, ...operands: string[]): string {
  return `((function(${parameters}) ${body})(${operands.join(', ')}))`;
}

export function stringTerm(text: string): string {
  // eslint-disable-next-line no-control-regex
  const escaped = text.replace(/["\\\u0000-\u001f\u0085\u2028\u2029]/g, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
  return `"${escaped}"`;
}

export function numberTerm(text: string): string {
  const [digits = '', exponent] = text.toLowerCase().split('e');
  const plain = digits.replace(/^\./, '0.').replace(/\.$/, '');
  return exponent === undefined ? plain : `(${plain} * 10 ** (${Number(exponent)}))`;
}

const FEEL_KEYWORDS = new Set(
  'if then else for in return some every satisfies between instance of function'.split(' '),
);

function isPlainName(name: string): boolean {
  return !FEEL_KEYWORDS.has(name) && /^[\p{L}_][\p{L}\d_]*$/u.test(name);
}

export function nameTerm(name: string): string {
  return isPlainName(name) ? `(${name})` : `(\`${name}\`)`;
}

export function propertyTerm(object: string, name: string): string {
  return isPlainName(name) ? `(${object}.${name})` : indexTerm(object, stringTerm(name));
}

export function indexTerm(object: string, index: string): string {
  // JUEL counts from 0, and FEEL from 1 or, with a negative index, from the end.
  const item = 'if i < 0 or i >= count(o) then null else sublist(o, i + 1, 1)[1]';
  const body = `if o = null then null else if i instance of number then (${item}) else get value(o, i)`;
  return lambda('o, i', body, object, index);
}

export function unaryTerm(operator: string, operand: string): string {
  if (operator === '-') return `(-${operand})`;
  if (operator === '!') return lambda('a', 'a = null or not(a)', operand);
  return `(list contains([null, "", [], {}], ${operand}))`;
}

const RENAMED: Record<string, string> = { '&&': 'and', '||': 'or', '==': '=' };

export function binaryTerm(operator: string, left: string, right: string): string {
  if (operator !== '%') return `(${left} ${RENAMED[operator] ?? operator} ${right})`;
  // JUEL's remainder has the sign of the dividend, and FEEL's that of the divisor.
  const body = 'if a < 0 then -modulo(-a, abs(b)) else modulo(a, abs(b))';
  return lambda('a, b', body, left, right);
}

/** By name and number of arguments: the methods of Java's strings and lists that FEEL has too. */
const METHODS: Record<string, (object: string, argument: string) => string> = {
  'size/0': (object) => `count(${object})`,
  'length/0': (object) => `string length(${object})`,
  'isEmpty/0': (object) => unaryTerm('empty', object),
  'toString/0': (object) => `string(${object})`,
  'toLowerCase/0': (object) => `lower case(${object})`,
  'toUpperCase/0': (object) => `upper case(${object})`,
  'equals/1': (object, other) => `list contains([${object}], ${other})`,
  'concat/1': (object, other) => `${object} + ${other}`,
  'get/1': indexTerm,
  'startsWith/1': (object, text) => `starts with(${object}, ${text})`,
  'endsWith/1': (object, text) => `ends with(${object}, ${text})`,
  'contains/1': (object, part) => {
    const body = 'if o instance of string then contains(o, p) else list contains(o, p)';
    return lambda('o, p', body, object, part);
  },
};

export function methodTerm(object: string, name: string, operands: string[]): string {
  const method = METHODS[`${name}/${operands.length}`];
  if (!method) throw new JuelError(`calls the Java method "${name}"`);
  return `(${method(object, operands[0] ?? '')})`;
}
