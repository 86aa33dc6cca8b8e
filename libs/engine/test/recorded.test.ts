import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { apply, initialState, visibleVariables } from '../src';

// Users have logs like these. Never record them again: add a file for new versions of events.
const folder = new URL('recorded/', import.meta.url);

describe.each(readdirSync(folder))('%s', (file) => {
  const records = readFileSync(new URL(file, folder), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const histories = [...new Set(records.map((each) => each.history))];

  it.each(histories)('recorded history %i keeps its effects and variables', (history) => {
    const state = initialState('i');
    for (const record of records.filter((each) => each.history === history)) {
      expect(apply(state, record.event)).toEqual(record.effects);
      expect(visibleVariables(state)).toEqual(record.variables);
    }
  });
});
