import { z } from 'zod';
import {
  body,
  fault,
  flag,
  name,
  page,
  time,
  values,
  variablesIn,
  version,
  versionInQuery,
} from './common';

export const createDeployment = body({
  resources: z.array(z.object({ name, content: z.string() })).min(1),
});

export const definition = z
  .object({
    id: z.string(),
    key: z.string(),
    version: z.number(),
    name: z.string().nullable(),
    version_tag: z.string().nullable(),
    resource: z.string(),
    deployment_id: z.string(),
    deployed_at: time,
  })
  .meta({ id: 'Definition' });

export const deployment = z.object({
  id: z.string(),
  processes: z.array(definition),
  decisions: z.array(definition),
  warnings: z.array(fault),
});

export const definitionFilter = page.extend({ key: name.optional(), latest: flag.optional() });

export const processDefinition = definition
  .extend({
    /** Of this version; in a list of the latest versions, of all versions. */
    running: z.number(),
    with_incidents: z.number(),
    start_timers: z.array(z.object({ element_id: z.string(), next_at: time.nullable() })),
  })
  .meta({ id: 'Process' });

export const statistics = z.object({
  /** By state. */
  instances: z.record(z.string(), z.number()),
  elements: z.array(
    z.object({
      element_id: z.string(),
      active: z.number(),
      completed: z.number(),
      incidents: z.number(),
      mean_duration_ms: z.number().nullable(),
    }),
  ),
});

/** `description` holds the inputs and, for a table, its columns and rules. */
export const decisionDetail = definition.extend({ description: values });

export const decisionVersion = z.object({
  version: versionInQuery.optional(),
});

export const evaluateDecision = body({
  variables: variablesIn.nullish(),
  version: version.optional(),
});

const matchedRule = z.object({
  decision: z.string(),
  rule_id: z.string(),
  index: z.number(),
  outputs: z.unknown(),
});

export const evaluation = z
  .object({
    id: z.string(),
    decision_key: z.string(),
    version: z.number(),
    at: time,
    actor: z.string(),
    instance_id: z.string().nullable(),
    element_id: z.string().nullable(),
    variables: values,
    result: z.unknown(),
    /** The name of a table's only output column, which its result does not show. */
    output_name: z.string().optional(),
    matched_rules: z.array(matchedRule),
    error: z.string().nullable(),
    error_code: z.string().nullable(),
  })
  .meta({ id: 'Evaluation' });

export const evaluationFilter = page.extend({
  decision_key: name.optional(),
  instance_id: name.optional(),
});

export type Definition = z.infer<typeof definition>;
export type Deployment = z.infer<typeof deployment>;
export type ProcessDefinition = z.infer<typeof processDefinition>;
export type Statistics = z.infer<typeof statistics>;
export type DecisionDetail = z.infer<typeof decisionDetail>;
export type Evaluation = z.infer<typeof evaluation>;
export type DefinitionFilter = z.infer<typeof definitionFilter>;
export type EvaluationFilter = z.infer<typeof evaluationFilter>;
