import type { api, MemberResult, Variables } from '@millrace/contracts';
import type { z } from 'zod';
import { unwrap } from '../http/problems';
import { importVariables } from '../http/variables';

type Given = Omit<z.output<typeof api.completionItem>, 'id' | 'traceparent'>;

/** What a job or task was completed with, in the stored form. */
export function resultOf(given: Given): { variables?: Variables; members?: MemberResult[] } {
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
