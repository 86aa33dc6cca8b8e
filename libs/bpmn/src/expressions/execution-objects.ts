/** Camunda 7's `execution` and `task`, for JUEL. The sandbox has its own for JavaScript. */
import type {
  CodeChanges,
  Json,
  TaskProperties,
  VariableChange,
  Variables,
} from '@millrace/contracts';
import { fromJson, isContext, isList, type Scope, toJson, type Value } from '@millrace/feel';
import { HostObject, JuelFailure, type JuelValue, toText } from '@millrace/juel';
import type { CodeHost } from './code-host';
import type { ExpressionScope } from './expression';
import { OF_INSTANCE } from './instance-names';

type Owner = NonNullable<VariableChange['local']>;

/** The variables during one evaluation. Its changes take effect only if it succeeds. */
export class Draft implements Scope {
  changes?: CodeChanges;

  constructor(readonly scope: ExpressionScope) {}

  get host(): CodeHost {
    if (this.scope.host) return this.scope.host;
    throw new JuelFailure('there is no running instance here');
  }

  get(name: string): Value | undefined {
    const change = this.changes?.variables.findLast((each) => each.name === name);
    const stored = change ? change.value : this.scope.get(name);
    return stored === undefined ? undefined : fromJson(stored);
  }

  all(which: 'all' | 'local'): Map<string, Value> {
    const variables: Variables = this.host.variables(which);
    const all = new Map(Object.entries(variables).map(([name, json]) => [name, fromJson(json)]));
    for (const { name, value, local } of this.changes?.variables ?? []) {
      if (value === undefined) all.delete(name);
      else if (which === 'all' || local || all.has(name)) all.set(name, fromJson(value));
    }
    return all;
  }

  change(): CodeChanges {
    return (this.changes ??= { variables: [] });
  }

  object(name: string): HostObject | undefined {
    if (name === 'execution') return new Execution(this);
    const task = name === 'task' ? this.scope.host?.task : undefined;
    return task && new Task(this, task);
  }
}

const VARIABLE_METHOD = /^(get|has|set|remove)Variable(s?)(Local)?(Typed)?$/;

/** What `getVariableTyped` gives. */
class TypedValue extends HostObject {
  constructor(private readonly value: Value) {
    super();
  }

  call(method: string): JuelValue {
    if (method === 'getValueSerialized') return toText(this.value);
    return method === 'getValue' ? this.value : undefined;
  }

  toValue(): Value {
    return this.value;
  }
}

abstract class VariableHolder extends HostObject {
  constructor(
    protected readonly draft: Draft,
    private readonly owner: Owner,
  ) {
    super();
  }

  protected abstract callOwn(method: string, argument: Value): JuelValue;

  call(method: string, [first = null, second = null]: readonly Value[]): JuelValue {
    const [, verb, isPlural, isLocal, isTyped] = VARIABLE_METHOD.exec(method) ?? [];
    if (!verb) return this.callOwn(method, first);
    const { draft } = this;
    const local = isLocal ? this.owner : undefined;
    const name = toText(first);
    if (verb === 'get' && isPlural) return draft.all(local ? 'local' : 'all');
    if (verb === 'get' || verb === 'has') {
      const value = local ? draft.all('local').get(name) : draft.get(name);
      if (value === undefined) return verb === 'has' ? false : null;
      if (verb === 'has') return value !== null || draft.scope.rules?.hasNullVariable === 'true';
      return isTyped ? new TypedValue(value) : value;
    }
    const entries = isPlural && isContext(first) ? [...first] : [[name, second] as const];
    for (const [each, value] of entries) {
      const change = { name: each, value: verb === 'set' ? toJson(value) : undefined, local };
      draft.change().variables.push(change);
    }
    return null;
  }

  toValue(): Value {
    return this.draft.get(this.owner) ?? null;
  }
}

class Execution extends VariableHolder {
  constructor(draft: Draft) {
    super(draft, 'execution');
  }

  protected callOwn(method: string): JuelValue {
    const { draft } = this;
    switch (method) {
      case 'getProcessInstanceId':
        return draft.get(OF_INSTANCE.id) ?? null;
      case 'getBusinessKey':
      case 'getProcessBusinessKey':
        return draft.get(OF_INSTANCE.businessKey) ?? null;
      case 'getProcessInstance':
        return this;
      case 'getActivityInstanceId':
        return this.callOwn('getId');
      case 'getTenantId':
        return null;
      default: {
        const properties: Record<string, Json> = { ...draft.host.execution() };
        const name = propertyOf(method);
        if (Object.hasOwn(properties, name)) return fromJson(properties[name] ?? null);
        throw new JuelFailure(`"execution" has no ${name} here`);
      }
    }
  }
}

const TASK_HEADER = /^(dueDate|followUpDate|priority|description|owner)$/;

class Task extends VariableHolder {
  constructor(
    draft: Draft,
    private readonly original: TaskProperties,
  ) {
    super(draft, 'task');
  }

  private get task(): TaskProperties {
    return this.draft.changes?.task ?? this.original;
  }

  protected callOwn(method: string, argument: Value): JuelValue {
    const { task, draft } = this;
    const name = propertyOf(method);
    if (method.startsWith('get')) return this.read(name);
    if (name === 'name' || name === 'assignee') {
      draft.change().task = { ...task, [name]: toText(argument) || null };
    } else if (TASK_HEADER.test(name)) {
      draft.change().task = { ...task, headers: { ...task.headers, [name]: toJson(argument) } };
    } else {
      const list = method.includes('User') ? 'candidateUsers' : 'candidateGroups';
      const names = (isList(argument) ? argument : [argument]).map(toText);
      const others = task[list].filter((each) => !names.includes(each));
      const changed = method.startsWith('add') ? [...others, ...names] : others;
      draft.change().task = { ...task, [list]: changed };
    }
    return null;
  }

  private read(name: string): JuelValue {
    const { task } = this;
    const execution = new Execution(this.draft);
    if (name === 'id' || name === 'name' || name === 'assignee') return task[name] ?? null;
    if (TASK_HEADER.test(name)) return fromJson(task.headers?.[name] ?? null);
    if (name === 'execution') return execution;
    if (name === 'executionId') return execution.call('getId', []);
    if (name === 'taskDefinitionKey') return execution.call('getCurrentActivityId', []);
    return execution.call(`get${name.charAt(0).toUpperCase()}${name.slice(1)}`, []);
  }
}

function propertyOf(method: string): string {
  return method.replace(/^[a-z]+([A-Z])/, (_, first: string) => first.toLowerCase());
}
