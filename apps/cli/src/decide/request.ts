import { isJsonObject, ok, refuse, type Result, type Variables } from '@millrace/contracts';
import { findDecision, type Decision, type DecisionResult } from '@millrace/dmn';
import { importJson, parseJson } from '@millrace/feel';

const MAX_LISTED = 20;

/** Finds a decision by name. Without a name, takes the only decision that no other requires. */
export function chooseDecision(decisions: Decision[], name: unknown): Result<Decision> {
  const candidates = name === undefined ? topDecisions(decisions) : decisions;
  const only = name === undefined && candidates.length === 1 ? candidates[0] : undefined;
  const chosen = typeof name === 'string' ? findDecision(decisions, name) : only;
  if (chosen) return ok(chosen);

  const cause =
    name === undefined ? 'No decision was named.' : `There is no decision ${JSON.stringify(name)}.`;
  const names = decisions.slice(0, MAX_LISTED).map((each) => `"${each.name}"`);
  const choice = `Choose from ${names.join(', ')}${decisions.length > MAX_LISTED ? ', …' : '.'}`;
  const remedy = decisions.length > 0 ? choice : 'The files hold none: add one.';
  return refuse('notFound', 'DECISION_NOT_FOUND', `${cause} ${remedy}`);
}

function topDecisions(decisions: Decision[]): Decision[] {
  const plain = decisions.filter(({ kind }) => kind === 'decision');
  const required = new Set(plain.flatMap((each) => each.describe().requires));
  return plain.filter(({ key }) => !required.has(key));
}

export function readObject(text: string): Result<Record<string, unknown>> {
  try {
    const parsed = parseJson(text);
    if (isJsonObject(parsed)) return ok(parsed);
    return refuse('malformed', 'INVALID_JSON', 'This is not a JSON object. Write it in braces.');
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const message = `This is not JSON (${error.message}). Put names and text in double quotes.`;
    return refuse('malformed', 'INVALID_JSON', message);
  }
}

export function readVariables(given: unknown): Result<Variables> {
  if (!isJsonObject(given)) {
    return refuse('malformed', 'INVALID_VALUE', 'Give the variables as an object: {"age": 30}.');
  }
  const entries = [];
  // Imported one by one, so that a single variable such as "$feel" is not taken for a tag.
  for (const [name, value] of Object.entries(given)) {
    const stored = importJson(value);
    if (!stored.ok) {
      return refuse('malformed', 'INVALID_VALUE', `"${name}": ${stored.problem.message}`);
    }
    entries.push([name, stored.value]);
  }
  return ok(Object.fromEntries(entries));
}

export function toDecisionResponse({ result, matchedRules }: DecisionResult): object {
  return {
    result,
    matched_rules: matchedRules.map(({ decision, ruleId, index, outputs }) => ({
      decision,
      rule_id: ruleId,
      index,
      outputs,
    })),
  };
}
