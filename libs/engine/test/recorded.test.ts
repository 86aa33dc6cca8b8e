import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { apply, initialState, visibleVariables } from '../src';

// Users have logs like these. Never record them again: add a file for new versions of events.
const lines = readFileSync(new URL('recorded/version-1.jsonl', import.meta.url), 'utf8');
const records = lines
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const histories = [...new Set(records.map((each) => each.history))];

it.each(histories)('recorded history %i keeps its effects and variables', (history) => {
  const state = initialState('i');
  for (const { event, effects, variables } of records.filter((each) => each.history === history)) {
    expect(apply(state, event)).toEqual(effects);
    expect(visibleVariables(state)).toEqual(variables);
  }
});
