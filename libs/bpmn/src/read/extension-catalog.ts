/** What is known about the extensions that no reader handles. Any other one gets a warning. */

/** These keep another engine's or a modeler's books, and do not affect what the process does. */
export const WITHOUT_EFFECT: ReadonlySet<string> = new Set([
  // Transactions and the job executor. An instance here is committed whenever it waits.
  'async',
  'asyncAfter',
  'asyncAfterExclusive',
  'asyncBefore',
  'asyncLeave',
  'asyncLeaveExclusive',
  'completeAsync',
  'exclusive',
  'isEagerExecutionFetching',
  'jobPriority',
  'noWaitStatesAsyncLeave',
  // History and task lists.
  'category',
  'historyLevel',
  'historyTimeToLive',
  'includeInHistory',
  'isStartableInTasklist',
  'localization',
  // Modelers. Camunda's engine does not read `variableEvent`, which an old Modeler wrote.
  'configuredBy',
  'diagramRelationId',
  'modelerTemplate',
  'modelerTemplateIcon',
  'modelerTemplateVersion',
  'properties',
  'userTask',
  'task-candidates-type',
  'variableEvent',
  'work-form-field-validation',
  // These only qualify another setting, which is reported itself if it has no effect.
  'caseBinding',
  'caseTenantId',
  'caseVersion',
  'fallbackToDefaultTenant',
  'formFieldValidation',
  'formRefBinding',
  'formRefVersion',
  'userTaskForm',
]);

/** Attributes that have no effect with this value. */
export const NEUTRAL_VALUES: ReadonlyMap<string, string> = new Map([
  ['autoStoreVariables', 'false'],
  ['calledElementType', 'key'],
  ['inheritBusinessKey', 'true'],
  ['sameDeployment', 'false'],
  ['scope', 'global'],
  ['storeResultVariableAsTransient', 'false'],
  ['terminateAll', 'false'],
  ['terminateMultiInstance', 'false'],
  ['triggerable', 'false'],
  ['useLocalScopeForOutParameters', 'false'],
  ['useLocalScopeForResultVariable', 'false'],
]);

const WITH_WORK = ['serviceTask', 'sendTask', 'businessRuleTask', 'messageEventDefinition'];

/** The only elements on which the file's own engine reads these. Modelers leave them on others. */
export const ONLY_ON: ReadonlyMap<string, readonly string[]> = new Map([
  ['assignee', ['userTask']],
  ['candidateGroups', ['userTask']],
  ['candidateUsers', ['userTask']],
  ['class', WITH_WORK],
  ['connector', WITH_WORK],
  ['delegateExpression', WITH_WORK],
  ['dueDate', ['userTask']],
  ['expression', WITH_WORK],
  ['field', WITH_WORK],
  ['followUpDate', ['userTask']],
  ['formKey', ['userTask', 'startEvent']],
  ['initiator', ['startEvent']],
  ['taskDefinition', [...WITH_WORK, 'scriptTask', 'endEvent', 'intermediateThrowEvent']],
  ['taskListener', ['userTask']],
  ['topic', WITH_WORK],
  ['type', WITH_WORK],
]);

export const ATTRIBUTES_ONLY: ReadonlySet<string> = new Set([
  'assignee',
  'class',
  'delegateExpression',
  'topic',
]);

/** A model with one of these would do something wrong, so it is refused. */
export const CANNOT_RUN: ReadonlyMap<string, string> = new Map([
  ['caseRef', 'A CMMN case cannot be called. Call a process, or let a worker run the case.'],
  ['variableMappingClass', 'A Java class cannot map variables. Use in and out mappings.'],
  [
    'variableMappingDelegateExpression',
    'A Java delegate cannot map variables. Use in and out mappings.',
  ],
]);

const FORM =
  'Millrace shows no forms. Let your application show it, and send its values as variables.';
const TENANT =
  'A tenant is an org here, and an org can call only its own models. Deploy both in one.';
const STARTERS =
  'Any key with the operator role may start the process. Check the user in your application.';
const EVENT_REGISTRY = 'There is no event registry. Use a message or a signal.';

export const REMEDIES: ReadonlyMap<string, string> = new Map([
  ['autoStoreVariables', "Store the script's variables with execution.setVariable."],
  ['calledElementTenantId', TENANT],
  ['calledElementType', 'The called element is taken as the key of a process. Give that key.'],
  ['candidateStarterGroups', STARTERS],
  ['candidateStarterUsers', STARTERS],
  ['decisionRefTenantId', TENANT],
  ['errorEventDefinition', 'Let the worker throw the BPMN error.'],
  ['eventInParameter', EVENT_REGISTRY],
  ['eventListener', 'Read the event feed, or use execution listeners.'],
  ['eventOutParameter', EVENT_REGISTRY],
  ['eventType', EVENT_REGISTRY],
  ['failedJobRetryTimeCycle', 'Only jobs are retried. Any other failure is an incident at once.'],
  [
    'formData',
    'Millrace shows no forms, and neither checks their fields nor sets their defaults. Do that in your application.',
  ],
  ['formDefinition', FORM],
  ['formHandlerClass', FORM],
  ['formKey', FORM],
  ['formProperty', FORM],
  ['formRef', FORM],
  [
    'inheritBusinessKey',
    "A called instance gets its caller's business key. Give it another one if it must differ.",
  ],
  ['mapException', 'Let the worker throw the BPMN error.'],
  ['sameDeployment', 'The latest version is used. Bind it to the deployment.'],
  [
    'scope',
    'The signal reaches every instance that waits for it. Put the id of the instance in its name.',
  ],
  [
    'resultVariable',
    'This element gives no single value. Let its code or its worker set the variable.',
  ],
  ['skipExpression', 'The element is never skipped. Put a gateway before it.'],
  [
    'terminateAll',
    'Only the scope around the event ends. Throw an escalation to a terminate event of the process.',
  ],
  ['triggerEventCorrelationParameter', EVENT_REGISTRY],
  ['triggerEventType', EVENT_REGISTRY],
  ['triggerable', 'The task ends with its job. Put a receive task after it.'],
]);

/** The file's own engine does not enforce these either. It offers them to applications. */
export const NOT_ENFORCED: ReadonlySet<string> = new Set([
  'candidateStarterGroups',
  'candidateStarterUsers',
]);

/** The attributes that the readers know on Camunda 8's elements. */
export const ZEEBE_ATTRIBUTES: ReadonlyMap<string, readonly string[]> = new Map([
  ['adHoc', ['activeElementsCollection', 'outputCollection', 'outputElement']],
  ['assignmentDefinition', ['assignee', 'candidateGroups', 'candidateUsers']],
  ['calledDecision', ['decisionId', 'resultVariable', 'bindingType', 'versionTag']],
  [
    'calledElement',
    [
      'processId',
      'propagateAllChildVariables',
      'propagateAllParentVariables',
      'bindingType',
      'versionTag',
    ],
  ],
  ['loopCharacteristics', ['inputCollection', 'inputElement', 'outputCollection', 'outputElement']],
  ['script', ['expression', 'resultVariable']],
  ['subscription', ['correlationKey']],
  ['taskDefinition', ['type', 'retries']],
  ['taskSchedule', ['dueDate', 'followUpDate']],
]);
