import { parseRetryCycle } from '@millrace/schedule';
import type { Expression } from '../expressions/expression';
import { textOf } from '../expressions/values';
import type { Reader } from './reader';

const NAME = 'failedJobRetryTimeCycle';

/** Reads `failedJobRetryTimeCycle`. That of a multi-instance activity's instances comes first. */
export function readRetryCycle(reader: Reader): Expression | undefined {
  const places = [...reader.children('multiInstanceLoopCharacteristics'), reader.xml];
  const [element] = places.flatMap((each) => reader.extensions('camunda', NAME, each));
  // Some files have it as an attribute.
  const source = element?.text.trim() ?? reader.vendorAttribute('camunda', NAME);
  if (!source) return undefined;

  // 0.1.0 deployed any text here, so what cannot be used is not a fault.
  const known = reader.findings.length;
  const cycle = reader.template(source, element);
  const isComputable = reader.findings.splice(known).length === 0 && cycle.needs === undefined;
  const literal =
    cycle.constant === undefined ? undefined : parseRetryCycle(textOf(cycle.constant) ?? '');
  if (isComputable && literal?.ok !== false) return cycle;
  const reason =
    literal?.ok === false ? literal.problem.message : 'Write a literal, or use variables only.';
  reader.ignores(`failedJobRetryTimeCycle has no effect. ${reason}`, element);
  return undefined;
}
