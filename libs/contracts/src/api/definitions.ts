import { z } from 'zod';
import { dialectChoices, dialects } from '../dialect';
import {
  body,
  flag,
  name,
  page,
  time,
  values,
  variablesIn,
  version,
  versionInQuery,
  warning,
} from './common';
import { describeUntyped, timeText, variablesText } from './descriptions';

export const createDeployment = body({
  resources: z
    .array(
      z.object({
        name: name.describe('The name of the file.'),
        content: z.string().describe('The XML text.'),
      }),
    )
    .min(1)
    .describe('The BPMN and DMN files.'),
});

export const deploymentOptions = z.object({
  dialect: z
    .enum(dialectChoices)
    .optional()
    .describe(
      "Whose rules the models follow. `auto` goes by each file's origin. " +
        "By default a file's `millrace:dialect`, or else the server's default.",
    ),
});

export const definition = z
  .object({
    id: z.string().describe('The id of this version.'),
    key: z
      .string()
      .describe('The id of the process or decision in the model. All versions share it.'),
    version: z.number().describe('The version, counted from 1 for each key.'),
    name: z.string().nullable().describe('The name in the model, if it has one.'),
    version_tag: z.string().nullable().describe('The version tag in the model, if it has one.'),
    resource: z.string().describe('The name of the file that contains it.'),
    dialect: z.enum(dialects).describe('Whose rules this version follows.'),
    deployment_id: z.string().describe('The deployment that created this version.'),
    deployed_at: time.describe(timeText('When this version was deployed.')),
  })
  .meta({ id: 'Definition' });

export const deployment = z.object({
  id: z.string().describe('The id of the deployment.'),
  processes: z
    .array(definition)
    .describe('The processes in the files. Those of an unchanged file keep their version.'),
  decisions: z
    .array(definition)
    .describe('The decisions in the files. Those of an unchanged file keep their version.'),
  warnings: z.array(warning).describe('Problems in the models that do not prevent the deployment.'),
});

export const definitionFilter = page.extend({
  key: name.optional().describe('Only the versions with this key.'),
  latest: flag.optional().describe('If true, only the latest version of each key.'),
});

export const processDefinition = definition
  .extend({
    retired_at: time
      .nullable()
      .describe(timeText('When it was retired, or null if it can start instances.')),
    retired_by: z.string().nullable().describe('Who retired it, such as `key:ID`, or null.'),
    running: z
      .number()
      .describe(
        'The number of active or suspended instances of this version. With `latest`, of all versions.',
      ),
    with_incidents: z
      .number()
      .describe(
        'The number of instances that have an incident, counted over the same versions as `running`.',
      ),
    start_timers: z
      .array(
        z.object({
          element_id: z.string().describe('The id of the start event.'),
          next_at: time
            .nullable()
            .describe(timeText('When it fires next, or null if it will not.')),
        }),
      )
      .describe('The scheduled timer start events.'),
  })
  .meta({ id: 'Process' });

export const statistics = z.object({
  instances: z
    .record(z.string(), z.number())
    .describe('The number of instances of this version, by state.'),
  elements: z
    .array(
      z.object({
        element_id: z.string().describe('The id of the element in the model.'),
        active: z.number().describe('How many executions of the element are active.'),
        completed: z.number().describe('How many executions of the element have completed.'),
        incidents: z.number().describe('The number of open incidents at the element.'),
        mean_duration_ms: z
          .number()
          .nullable()
          .describe('The mean duration of the completed executions, or null if there are none.'),
      }),
    )
    .describe('The figures of each element that an instance has reached.'),
});

export const decisionDetail = definition.extend({
  description: values.describe(
    'The inputs of the decision and, for a table, its columns and rules.',
  ),
});

export const decisionVersion = z.object({
  version: versionInQuery.optional().describe('The version. By default the latest.'),
});

export const evaluateDecision = body({
  variables: variablesIn.nullish().describe(variablesText('The inputs of the decision.')),
  version: version.optional().describe('The version to evaluate. By default the latest.'),
});

const matchedRule = z
  .object({
    decision: z.string().describe('The key of the decision whose table has the rule.'),
    rule_id: z.string().describe('The id of the rule in the model.'),
    index: z.number().describe('The position of the rule in its table, counted from 1.'),
    outputs: z.unknown(),
  })
  .meta(describeUntyped({ outputs: 'The output values of the rule.' }));

export const evaluation = z
  .object({
    id: z.string().describe('The id of the evaluation.'),
    decision_key: z.string().describe('The key of the decision.'),
    version: z.number().describe('The version of the decision.'),
    at: time.describe(timeText('When it was evaluated.')),
    actor: z.string().describe('Who or what requested it, such as `key:ID` or `instance:ID`.'),
    instance_id: z
      .string()
      .nullable()
      .describe('The instance that requested it, or null for a direct call.'),
    element_id: z
      .string()
      .nullable()
      .describe('The business rule task that requested it, or null for a direct call.'),
    variables: values.describe('The variables that were sent to the decision.'),
    result: z.unknown(),
    output_name: z
      .string()
      .optional()
      .describe("The name of a table's only output column, which `result` does not show."),
    is_one_hit: z
      .boolean()
      .optional()
      .describe(
        'In the dialect `camunda7`: true if a list in `result` is one value, and not several rows.',
      ),
    matched_rules: z
      .array(matchedRule)
      .describe('The rules that matched, including those of required decisions.'),
    error: z.string().nullable().describe('Why the evaluation failed, or null if it succeeded.'),
    error_code: z.string().nullable().describe('A stable code for `error`, or null.'),
  })
  .meta({ id: 'Evaluation', ...describeUntyped({ result: 'The value of the decision.' }) });

export const evaluationFilter = page.extend({
  decision_key: name.optional().describe('Only the evaluations of this decision.'),
  instance_id: name.optional().describe('Only the evaluations that this instance requested.'),
});

export type Definition = z.infer<typeof definition>;
export type Deployment = z.infer<typeof deployment>;
export type ProcessDefinition = z.infer<typeof processDefinition>;
export type Statistics = z.infer<typeof statistics>;
export type DecisionDetail = z.infer<typeof decisionDetail>;
export type Evaluation = z.infer<typeof evaluation>;
export type DefinitionFilter = z.infer<typeof definitionFilter>;
export type EvaluationFilter = z.infer<typeof evaluationFilter>;
