/** Turns the result of a decision into the variables of its business rule task. */
import { type Element, type ResultShape, withEntry } from '@millrace/bpmn';
import type { InstanceCommand, Json, Variables } from '@millrace/contracts';
import type { Rules } from '@millrace/dialects';
import { fromJson, isContext, toJson } from '@millrace/feel';
import { IncidentCause, withAdvice } from '../step/incident-cause';

export type Answer = Extract<InstanceCommand, { type: 'decisionEvaluated' }>;

export function decisionFailed(reason: string): IncidentCause {
  return new IncidentCause('DECISION_FAILED', withAdvice(`The decision failed. ${reason}`));
}

/**
 * Without a result variable, each output is a variable. A single value is named by its output, or
 * else by the decision's id.
 */
export function resultOf(
  task: Element<'businessRuleTask'>,
  answer: Answer,
  rules: Rules,
): Variables {
  const { result = null, outputName } = answer;
  if (task.resultVariable !== undefined) {
    return { [task.resultVariable]: task.shape ? reshape(answer, task.shape, rules) : result };
  }
  if (rules.decisionWithoutResultVariable === 'nothing') return {};
  const value = fromJson(result);
  if (isContext(value)) {
    return Object.fromEntries([...value].map(([n, entry]) => [n, toJson(entry)]));
  }
  const { constant } = task.decision.key;
  return { [outputName ?? (typeof constant === 'string' ? constant : task.id)]: result };
}

/** Camunda 7 treats every result as rows of named entries, and then selects from those. */
export function reshape(answer: Answer, shape: ResultShape, rules: Rules): Json {
  const { result = null, outputName, isOneHit } = answer;
  const hits = result === null ? [] : isOneHit ? [result] : [result].flat();
  if (hits.length > 1 && (shape === 'singleEntry' || shape === 'singleResult')) {
    throw decisionFailed(`It has ${hits.length} results, but ${shape} allows only one.`);
  }
  const omitsEmpty = rules.emptyOutputCell === 'omitted';
  if (shape === 'singleResult' || shape === 'resultList') {
    const rows = hits.map((hit) => {
      if (outputName === undefined) return hit;
      return hit === null && omitsEmpty ? {} : withEntry(null, [outputName], hit);
    });
    return shape === 'resultList' ? rows : (rows[0] ?? null);
  }
  if (outputName === undefined && rules.singleEntryOfWideRow === 'error') {
    requireOneOutput(hits, shape);
  }
  const entries = hits.map((hit) => (outputName === undefined ? onlyEntry(hit, omitsEmpty) : hit));
  if (shape === 'singleEntry') return entries[0] ?? null;
  return omitsEmpty ? entries.filter((entry) => entry !== null) : entries;
}

function requireOneOutput(hits: readonly Json[], shape: ResultShape): void {
  const rows = hits.map(fromJson).filter(isContext);
  const { size } = new Set(rows.flatMap((row) => [...row.keys()]));
  if (size > 1) throw decisionFailed(`It has ${size} outputs, but ${shape} allows only one.`);
}

function onlyEntry(hit: Json, mayBeEmpty: boolean): Json {
  const value = fromJson(hit);
  if (!isContext(value) || value.size > 1 || (value.size === 0 && !mayBeEmpty)) return hit;
  const [entry = null] = value.values();
  return toJson(entry);
}
