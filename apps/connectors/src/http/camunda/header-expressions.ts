/** Evaluates the FEEL in the task headers of Camunda 8's connectors, which the engine leaves as text. */
import * as sdk from '@millrace/client';
import { isJsonObject } from '@millrace/contracts';
import * as feel from '@millrace/feel';
import { incident, textOf } from '../../inputs';

/** Each returns a context of its arguments, with its own name as `errorType`. */
const ERROR_FUNCTIONS = {
  bpmnError: ['code', 'message', 'variables'],
  jobError: ['message', 'variables', 'retries', 'retryBackoff'],
  ignoreError: ['variables'],
};

const FUNCTIONS = Object.entries(ERROR_FUNCTIONS).map(([name, names]) => {
  const parameters = names.map((each) => ({ name: each }));
  const body = (args: readonly feel.Value[]): feel.Value =>
    new Map([['errorType', name], ...names.map((each, at) => [each, args[at] ?? null] as const)]);
  return [name, new feel.FeelFunction(name, [{ parameters, required: 0, body }])] as const;
});

/** Undefined if the task has no such header, or its value is null. As in Camunda, an error is null. */
export function evaluateHeader(
  job: sdk.WorkerJob,
  header: 'resultExpression' | 'errorExpression',
  variables: sdk.Variables,
): sdk.Variables | undefined {
  const source = textOf(job.headers[header], header)?.trim().replace(/^=/, '');
  if (!source) return undefined;
  const scope = new Map([...FUNCTIONS, ...toFeel(variables)]);
  const expression = feel.compileExpression(source, { names: scope.keys(), variant: 'camunda' });
  if (!expression.ok) throw incident(`The ${header} cannot be used. ${expression.problem.message}`);
  const evaluation = new feel.Evaluation({ now: Date.now(), random: Math.random });
  const result = evaluation.attempt(() => feel.toJson(expression.value.run(scope, evaluation)));
  if (!result.ok) throw incident(`The ${header} failed. ${result.problem.message}`);

  const value = sdk.parseJson(feel.stringifyJson(result.value));
  if (value === null) return undefined;
  if (isJsonObject(value)) return value;
  throw incident(`The ${header} must give a context, such as {id: response.body.id}.`);
}

function toFeel(variables: sdk.Variables): feel.FeelContext {
  const imported = feel.importJson(feel.parseJson(sdk.stringifyJson(variables)));
  if (!imported.ok) throw incident(`The answer cannot be used. ${imported.problem.message}`);
  return feel.fromJson(imported.value) as feel.FeelContext;
}
