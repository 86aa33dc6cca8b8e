import type { api, ListenerResult, MemberResult, Variables } from '@millrace/contracts';
import type { z } from 'zod';
import { unwrap } from './refusals';
import { importVariables } from './variables';

type Given = Omit<z.output<typeof api.completionItem>, 'id' | 'traceparent'>;

interface Imported {
  variables?: Variables;
  members?: MemberResult[];
  result?: ListenerResult;
}

/** Converts the result of a job or task to the stored form. */
export function importResult(given: Given): Imported {
  const variables = unwrap(importVariables(given.variables));
  const records = given.records && unwrap(importVariables({ records: given.records }));
  const imported: Imported = {
    variables: records ? { ...variables, ...records } : variables,
    members: given.members?.map(({ instance_id, variables: own, error }) => ({
      instanceId: instance_id,
      variables: unwrap(importVariables(own)),
      error: errorOf(error),
    })),
  };
  if (given.result) imported.result = importListenerResult(given.result);
  return imported;
}

function importListenerResult({
  denied,
  denied_reason,
  corrections,
}: api.ListenerResultIn): ListenerResult {
  return {
    denied,
    deniedReason: denied_reason,
    corrections: corrections && {
      assignee: corrections.assignee,
      candidateGroups: corrections.candidate_groups,
      candidateUsers: corrections.candidate_users,
      dueDate: corrections.due_date,
      followUpDate: corrections.follow_up_date,
      priority: corrections.priority,
    },
  };
}

function errorOf(error: z.output<typeof api.memberIn>['error']): MemberResult['error'] {
  if (typeof error === 'string') return { code: error };
  return error ? { code: error.code, message: error.message ?? error.error_message } : undefined;
}
