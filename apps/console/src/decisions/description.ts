import type { Decision } from '@millrace/client';
import type { DecisionDescription } from '@millrace/dmn';

export type TableDescription = NonNullable<DecisionDescription['table']>;

/** The API's schema says only that it is an object. */
export function descriptionOf(decision: Decision): DecisionDescription {
  return decision.description as unknown as DecisionDescription;
}
