import { abbreviate } from '@millrace/text';
import type { ProcessCoverage } from './coverage';
import type { Difference } from './expect';
import type { ScenarioResult } from './run';

const LONGEST_VALUE = 2000;

/** One line for a scenario, and for a failure the step, what was expected and what was there. */
export function formatResult({ file, name, failure }: ScenarioResult): string {
  const title = name === file ? file : `${name} (${file})`;
  if (!failure) return `ok    ${title}`;
  const { step, differences, notes } = failure;
  const line = step?.line === undefined ? '' : ` at ${file}:${step.line}`;
  const place = step ? [`step ${step.number} (${step.kind})${line}`] : [];
  const details = [...place, ...differences.flatMap(formatDifference), ...notes];
  return [`FAIL  ${title}`, ...details.map((each) => `      ${each}`)].join('\n');
}

function formatDifference({ key, expected, actual }: Difference): string[] {
  return [key, `  expected: ${shorten(expected)}`, `  actual:   ${shorten(actual)}`];
}

function shorten(text: string): string {
  if (text.length <= LONGEST_VALUE) return text;
  return `${abbreviate(text, LONGEST_VALUE)} (${text.length} characters)`;
}

/** Empty if nothing was deployed. */
export function formatCoverage(processes: ProcessCoverage[]): string[] {
  const total = processes.reduce((sum, { elements }) => sum + elements, 0);
  const missed = processes.reduce((sum, { unreached }) => sum + unreached.length, 0);
  if (total === 0) return [];
  if (missed === 0) return [`All ${total} elements were reached.`];
  return [
    `${missed} of ${total} elements were not reached by any scenario:`,
    ...processes
      .filter(({ unreached }) => unreached.length > 0)
      .map(
        ({ resource, process, unreached }) => `  ${resource} (${process}): ${unreached.join(', ')}`,
      ),
  ];
}
