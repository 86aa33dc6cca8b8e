/** Tells the calls that run here from those that need Java code. */
import { isName, type NodeOf } from './ast';
import { isBuiltInMethod, propertyReadBy } from './methods';
import { FUNCTIONS } from './methods/functions';
import { signatureOf } from './methods/table';

const VARIABLE_METHOD = /^(get|set|has|remove)Variables?(Local)?(Typed)?$/;
const EXECUTION_METHOD =
  /^get(Id|ProcessInstance(Id)?|ProcessDefinitionId|(Process)?BusinessKey|CurrentActivity(Id|Name)|CurrentTransitionId|ActivityInstanceId|EventName|TenantId|Execution(Id)?|TaskDefinitionKey)$/;
const TASK_METHOD =
  /^((get|set)(Name|Assignee|Owner|Description|DueDate|FollowUpDate|Priority)|(add|delete)Candidate(User|Group)s?)$/;

/** Whether the target is `execution` or `task`, or one that they lead to. */
function isEngineObject(target: NodeOf<'call'>['target']): boolean {
  if (isName(target, 'execution') || isName(target, 'task')) return true;
  if (target?.type !== 'call' && target?.type !== 'member') return false;
  return (
    /\.(get)?(execution|processInstance)(\(\))?$/i.test(target.source) &&
    isEngineObject(target.target)
  );
}

/** `maybe` is for a call on a name, which is a bean unless a variable has that name. */
export function needsJava(call: NodeOf<'call'>): 'yes' | 'maybe' | 'no' {
  const { target, method, args } = call;
  if (!target) return signatureOf(method, args.length) in FUNCTIONS ? 'no' : 'yes';
  if (isEngineObject(target)) {
    if ([VARIABLE_METHOD, EXECUTION_METHOD, TASK_METHOD].some((each) => each.test(method))) {
      return 'no';
    }
    if (!isName(target, 'task')) return 'yes';
  }
  if (isBuiltInMethod(method, args.length)) {
    return call.mayBeBean && target.type === 'name' ? 'maybe' : 'no';
  }
  if (propertyReadBy(method, args.length) === undefined) return 'yes';
  return target.type === 'name' ? 'maybe' : 'no';
}
