import type { CodeHost, CodeRequest, ExpressionScope, Process } from '@millrace/bpmn';
import {
  type CodeChanges,
  type ExecutionProperties,
  type Json,
  ok,
  refuse,
  type Result,
  type TaskProperties,
  type Variables,
} from '@millrace/contracts';
import type { CodePlace } from '../evaluation-events';
import { ownerOf } from '../state/listener-runs';
import { localsOf, lookUpVariable, visibleTo } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';
import { Deferral } from './answers';
import { applyChanges, executionOf } from './code-changes';
import type { Step } from './step';

/** Each deferral stores the answers before it, so their number is limited. */
const MAX_ANSWERS = 100;

export function describeExecution(
  process: Process,
  state: InstanceState,
  token: Token,
  eventName: string | undefined,
): ExecutionProperties {
  return {
    id: token.parent ? `${state.id}:${token.id}` : state.id,
    processInstanceId: state.id,
    processDefinitionId: state.definitionId,
    processBusinessKey: state.businessKey,
    currentActivityId: token.parent ? token.elementId : null,
    currentActivityName: (token.parent && process.elements.get(token.elementId)?.name) ?? null,
    currentTransitionId: (token.run && token.flowId) ?? null,
    eventName: eventName ?? null,
  };
}

/** Gives code its view of one token. */
export class TokenHost implements CodeHost {
  constructor(
    private readonly step: Step,
    private readonly token: Token,
    private readonly use?: Pick<CodePlace, 'eventName' | 'ignoresValue'>,
    /** It is replaced when the code changes the task. */
    public task?: TaskProperties,
  ) {}

  execution(): ExecutionProperties {
    return describeExecution(this.step.process, this.step.state, this.token, this.use?.eventName);
  }

  variables(which: 'all' | 'local'): Variables {
    const { step, token, task } = this;
    if (which === 'all') return visibleTo(token);
    return localsOf(task ? ownerOf(token) : executionOf(step.process, token));
  }

  apply({ variables, task }: CodeChanges): void {
    applyChanges(this.step, this.token, variables);
    this.task = task ?? this.task;
  }

  ask(request: CodeRequest, scope: ExpressionScope): Result<Json> {
    const { step, token, use, task } = this;
    const { answers } = step;
    const answer = answers?.take(request.key);
    if (answer && 'failure' in answer) return failed(answer.failure);
    if (answer) {
      this.task = answer.task ?? task;
      return ok(answer.value);
    }
    if (!answers) return failed('Only FEEL and JUEL without Java calls can be used in this place.');
    if (answers.all.length >= MAX_ANSWERS) {
      return failed(`One step of an element can have at most ${MAX_ANSWERS} scripts and calls.`);
    }
    const variables = unstoredVariables(token, request.names, scope);
    throw new Deferral(request, { scope: token.id, variables, task, ...use }, answers.all);
  }
}

function failed(message: string): Result<never> {
  return refuse('unprocessable', 'SCRIPT_FAILED', message);
}

/** Such as a job's result, the values of earlier mappings, or a loop's counts. */
function unstoredVariables(
  token: Token,
  names: readonly string[],
  scope: ExpressionScope,
): Variables | undefined {
  const entries = names.flatMap((name) => {
    const value = scope.get(name);
    return value === undefined || value === lookUpVariable(token, name) ? [] : [[name, value]];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
