/** The end of a check, for a team that is moving its models: what is ready, and what is left to do. */
import type { WarningKind } from '@millrace/contracts';
import { counted } from '../output';
import type { FileFindings } from './examine';

export interface Summary {
  /** The files that do here what they did in their own engine, once their topics have workers. */
  ready: string[];
  topics: { topic: string; resources: string[] }[];
  /** The other files, with their numbers of errors and of warnings that change behaviour. */
  to_change: { resource: string; errors: number; ignored: number; differs: number }[];
}

export function summarise(files: FileFindings[]): Summary {
  const summary: Summary = { ready: [], topics: [], to_change: [] };
  const topics = new Map<string, Set<string>>();
  for (const { resource, errors, warnings } of files) {
    const count = (kind: WarningKind): number =>
      warnings.filter((each) => each.kind === kind).length;
    const counts = { errors: errors.length, ignored: count('ignored'), differs: count('differs') };
    if (counts.errors + counts.ignored + counts.differs === 0) summary.ready.push(resource);
    else summary.to_change.push({ resource, ...counts });
    for (const { topic } of warnings) {
      if (topic !== undefined) {
        topics.set(topic, (topics.get(topic) ?? new Set<string>()).add(resource));
      }
    }
  }
  summary.topics = [...topics]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([topic, resources]) => ({ topic, resources: [...resources] }));
  return summary;
}

export function describeSummary({ ready, topics, to_change: toChange }: Summary): string[] {
  const lines = [
    `Summary: ${ready.length} of ${counted(ready.length + toChange.length, 'file')} ready.`,
  ];
  if (topics.length > 0) lines.push('Topics that need a worker:');
  for (const { topic, resources } of topics) {
    lines.push(`  ${topic} (${counted(resources.length, 'file')})`);
  }

  if (toChange.length > 0) lines.push('Files that must be changed or reviewed:');
  for (const { resource, errors, ignored, differs } of toChange) {
    const parts = [
      errors > 0 && counted(errors, 'error'),
      ignored > 0 && `${counted(ignored, 'setting')} ignored`,
      differs > 0 && counted(differs, 'difference'),
    ];
    lines.push(`  ${resource}: ${parts.filter(Boolean).join(', ')}`);
  }
  if (toChange.some(({ differs }) => differs > 0)) {
    lines.push(
      'With --dialect auto, each file follows the rules of its own engine, which removes the differences.',
    );
  }
  return lines;
}
