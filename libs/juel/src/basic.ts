/** The JUEL that 0.1.0 could run. A task with any other expression was a job, and must stay one. */
import { childrenOf, isName, literalText, type Node } from './ast';
import { signatureOf } from './methods/table';

const METHODS = new Set([
  ...['size', 'length', 'isEmpty', 'toString', 'toLowerCase', 'toUpperCase'].map(
    (name) => `${name}/0`,
  ),
  ...['equals', 'concat', 'get', 'startsWith', 'endsWith', 'contains'].map((name) => `${name}/1`),
]);

const OF_EXECUTION = /^(getP|p)rocess(InstanceId|BusinessKey)$|^(getB|b)usinessKey$/;

export function isBasic(node: Node): boolean {
  if (node.type === 'list') return false;
  if (node.type === 'chain' && node.rest[0]?.operator === '+=') return false;
  if (node.type === 'member' && isName(node.target, 'execution')) {
    return OF_EXECUTION.test(literalText(node.key) ?? '');
  }
  if (node.type !== 'call') return childrenOf(node).every(isBasic);

  const signature = signatureOf(node.method, node.args.length);
  if (!node.target) return signature === 'now/0';
  if (!isName(node.target, 'execution')) {
    return METHODS.has(signature) && childrenOf(node).every(isBasic);
  }
  if (/^(get|has)Variable\/1$/.test(signature)) return literalText(node.args[0]) !== undefined;
  return node.args.length === 0 && OF_EXECUTION.test(node.method);
}
