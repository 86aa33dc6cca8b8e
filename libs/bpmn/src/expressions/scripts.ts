/** Scripts: JavaScript runs in the sandbox, and any other language is a job. */
import { type JsonObject, limits, refuse } from '@millrace/contracts';
import { type Script, scriptKey } from '@millrace/scripts';
import { abbreviate, truncate } from '@millrace/text';
import type { CodeRequest } from './code-host';
import type { Expression } from './expression';

export interface ForeignScript {
  language: string;
  source?: string;
  /** The name of a file that holds the script. */
  resource?: string;
}

function shown(source: string): string {
  return abbreviate(source.trim().replace(/\s+/g, ' '), 80);
}

function asking(request: CodeRequest): Expression['evaluate'] {
  return (scope) =>
    scope.host?.ask(request, scope) ??
    refuse('unprocessable', 'INVALID_EXPRESSION', 'A script needs a running instance.');
}

export function sandboxed({ key, source, names }: Script): Expression {
  return { text: shown(source), names, needs: 'sandbox', evaluate: asking({ key, names }) };
}

/** One worker can serve all the scripts of a language. */
export function jobFor({ language, source, resource }: ForeignScript): {
  topic: string;
  headers: JsonObject;
} {
  return {
    topic: truncate(`script:${language.toLowerCase()}`, limits.nameLength),
    headers: { scriptFormat: language, ...(resource ? { resource } : { script: source ?? '' }) },
  };
}

export function describeScript({ language, resource }: ForeignScript): string {
  return resource
    ? `The script in the file "${resource}" cannot be read here`
    : `This ${language} script cannot run here`;
}

export function delegated(script: ForeignScript, names: readonly string[]): Expression {
  const job = jobFor(script);
  const text = script.resource ?? script.source ?? '';
  return {
    text: shown(text),
    names,
    needs: 'worker',
    workers: [{ topic: job.topic, what: describeScript(script) }],
    evaluate: asking({ key: scriptKey(text), names, job }),
  };
}
