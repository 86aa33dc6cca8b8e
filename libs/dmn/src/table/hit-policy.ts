import type { XmlElement } from '@millrace/xml';
import type { CompileEnv } from '../logic/compile-env';
import { trimmedAttribute } from '../model/xml';
import { listInWords } from '../report';

const POLICIES = [
  'UNIQUE',
  'FIRST',
  'ANY',
  'PRIORITY',
  'RULE ORDER',
  'OUTPUT ORDER',
  'COLLECT',
] as const;
const AGGREGATIONS = ['SUM', 'COUNT', 'MIN', 'MAX'] as const;

export type HitPolicy = (typeof POLICIES)[number];
export type Aggregation = (typeof AGGREGATIONS)[number];

export interface Policy {
  hitPolicy: HitPolicy;
  aggregation?: Aggregation;
}

const SHORT_AGGREGATIONS = new Map<string, Aggregation>([
  ['C+', 'SUM'],
  ['C#', 'COUNT'],
  ['C<', 'MIN'],
  ['C-', 'MIN'],
  ['C>', 'MAX'],
]);

export function readPolicy(element: XmlElement, env: CompileEnv): Policy {
  const written = trimmedAttribute(element, 'hitPolicy') ?? 'UNIQUE';
  const text = written.toUpperCase().replace('_', ' ');
  const implied = SHORT_AGGREGATIONS.get(text);
  const hitPolicy = implied ? 'COLLECT' : POLICIES.find((each) => [each, each[0]].includes(text));
  if (!hitPolicy) {
    env.fault(element, `"${written}" is not a hit policy. Use one of ${listInWords(POLICIES)}.`);
    return { hitPolicy: 'UNIQUE' };
  }

  const stated = trimmedAttribute(element, 'aggregation');
  if (stated === undefined) return { hitPolicy, aggregation: implied };
  const aggregation = AGGREGATIONS.find((each) => each === stated.toUpperCase());
  if (!aggregation) {
    env.fault(
      element,
      `"${stated}" is not an aggregation. Use one of ${listInWords(AGGREGATIONS)}.`,
    );
  } else if (hitPolicy !== 'COLLECT' || (implied && implied !== aggregation)) {
    const clash = `The aggregation ${aggregation} does not go with the hit policy "${written}".`;
    env.fault(element, `${clash} Use COLLECT, or remove the aggregation.`);
  }
  return { hitPolicy, aggregation };
}

/** Whether the table's result is a list with an item for each matching rule. */
export function givesList({ hitPolicy, aggregation }: Policy): boolean {
  return hitPolicy === 'COLLECT' ? !aggregation : hitPolicy.endsWith('ORDER');
}
