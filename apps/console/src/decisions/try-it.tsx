import type { Decision } from '@millrace/client';
import { type ReactNode, useState } from 'react';
import { setParams } from '../shell/location';
import { Field, Form } from '../ui/form';
import { type Entry, toVariables, valueOf } from '../values/entries';
import { VariablesEditor } from '../values/variables-editor';
import { descriptionOf } from './description';

/** For each temporal type, an example and the FEEL function that reads it. */
const TEMPORAL = new Map([
  ['date', { example: '2030-01-07', reader: 'date' }],
  ['time', { example: '09:30:00', reader: 'time' }],
  ['date and time', { example: '2030-01-07T09:30:00Z', reader: 'date and time' }],
  ['days and time duration', { example: 'P1DT2H', reader: 'duration' }],
  ['years and months duration', { example: 'P1Y6M', reader: 'duration' }],
]);

function typedValue(entry: Entry, type: string): unknown {
  if (/^["=]/.test(entry.text)) return valueOf(entry);
  const temporal = TEMPORAL.get(type);
  if (temporal) return { $feel: `${temporal.reader}(${JSON.stringify(entry.text.trim())})` };
  return type === 'string' ? entry.text : valueOf(entry);
}

export function TryIt({ decision }: { decision: Decision }): ReactNode {
  const { key, version } = decision;
  const { inputs } = descriptionOf(decision);
  const [texts, setTexts] = useState<ReadonlyMap<string, string>>(new Map());
  const [others, setOthers] = useState<Entry[]>([]);

  function variables(): Record<string, unknown> {
    const given = inputs.map(({ name, type }) => {
      const text = texts.get(name);
      return [name, text ? typedValue({ name, text }, type) : null];
    });
    return { ...Object.fromEntries(given), ...toVariables(others) };
  }

  return (
    <Form
      submit="Evaluate"
      needs="worker"
      act={(client) => {
        setParams({ evaluation: undefined });
        return client.evaluateDecision(key, { version, variables: variables() });
      }}
      onDone={({ id }) => setParams({ evaluation: id })}
    >
      {inputs.map(({ name, type }) => (
        <Field
          key={name}
          label={name}
          placeholder={type === 'boolean' ? 'true or false' : (TEMPORAL.get(type)?.example ?? type)}
          value={texts.get(name) ?? ''}
          onValue={(text) => setTexts(new Map(texts).set(name, text))}
        />
      ))}
      <details open={inputs.length === 0}>
        <summary>Other variables</summary>
        <VariablesEditor legend="" entries={others} onChange={setOthers} />
      </details>
    </Form>
  );
}
