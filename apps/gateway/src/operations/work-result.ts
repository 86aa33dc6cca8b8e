import type { api, MemberResult, Variables } from '@millrace/contracts';
import type { z } from 'zod';
import { unwrap } from './refusals';
import { importVariables } from './variables';

type Given = Omit<z.output<typeof api.completionItem>, 'id' | 'traceparent'>;

/** Converts the result of a job or task to the stored form. */
export function importResult(given: Given): { variables?: Variables; members?: MemberResult[] } {
  const variables = unwrap(importVariables(given.variables));
  const records = given.records && unwrap(importVariables({ records: given.records }));
  return {
    variables: records ? { ...variables, ...records } : variables,
    members: given.members?.map(({ instance_id, variables: own, error }) => ({
      instanceId: instance_id,
      variables: unwrap(importVariables(own)),
      error: errorOf(error),
    })),
  };
}

function errorOf(error: z.output<typeof api.memberIn>['error']): MemberResult['error'] {
  if (typeof error === 'string') return { code: error };
  return error ? { code: error.code, message: error.message ?? error.error_message } : undefined;
}
