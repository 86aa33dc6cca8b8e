import { STATUS_CODES } from 'node:http';
import { api, isJsonObject } from '@millrace/contracts';
import { z } from 'zod';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const FILE = { type: 'string', format: 'binary' };
const TEXT = { type: 'string' };
const FORM = {
  type: 'object',
  properties: { files: { type: 'array', items: FILE, description: 'The BPMN and DMN files.' } },
};
const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'For seven days, a repeat with this key gets the first response and has no effect.',
  schema: TEXT,
};

/** Builds the OpenAPI document from the schemas that validate the requests. */
export function describeApi(version: string): object {
  const schemas: Record<string, unknown> = {};
  // Responses are converted as input too, so that their schemas allow fields that are added later.
  const convert = (schema: z.ZodType): JsonSchema => {
    const converted = JSON.stringify(
      z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }),
    );
    const moved = JSON.parse(
      converted.replaceAll('#/$defs/', '#/components/schemas/'),
      (_key, value: unknown) => withUntypedDescriptions(value),
    ) as JsonSchema;
    const { $schema, $defs, id, ...rest } = moved;
    Object.assign(schemas, $defs);
    return rest;
  };

  const problem = {
    description: 'A problem',
    content: { 'application/problem+json': { schema: convert(api.problemDetails) } },
  };
  const paths: Record<string, Record<string, object>> = {};
  for (const [operationId, route] of Object.entries<api.Route>(api.routes)) {
    const path = api.API_PREFIX + route.path.replace(/:(\w+)/, '{$1}');
    const content = route.answer && {
      [route.produces ?? 'application/json']: { schema: convert(route.answer) },
    };
    (paths[path] ??= {})[route.method.toLowerCase()] = {
      operationId,
      summary: route.summary,
      description: route.role === 'root' ? 'Needs the admin key.' : `Needs the role ${route.role}.`,
      tags: [route.path.split(/[/.]/)[1]],
      parameters: parametersOf(route, route.query && convert(route.query)),
      requestBody: bodyOf(route, route.body && convert(route.body)),
      responses: {
        [route.status]: { description: STATUS_CODES[route.status], content },
        ...(route.dryRunStatus && { [route.dryRunStatus]: { description: 'A dry run', content } }),
        default: { $ref: '#/components/responses/Problem' },
      },
    };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Millrace', version, license: { name: 'MIT', identifier: 'MIT' } },
    security: [{ key: [] }, {}],
    paths,
    components: {
      schemas,
      responses: { Problem: problem },
      securitySchemes: { key: { type: 'http', scheme: 'bearer' } },
    },
  };
}

/** Moves the descriptions that an object schema holds for its untyped fields onto those fields. */
function withUntypedDescriptions(value: unknown): unknown {
  if (!isJsonObject(value) || !(api.UNTYPED_DESCRIPTIONS in value)) return value;
  const { [api.UNTYPED_DESCRIPTIONS]: descriptions, ...schema } = value as JsonSchema;
  const fields = Object.entries(descriptions as Record<string, string>).map(
    ([name, description]) => [name, { description }],
  );
  return { ...schema, properties: { ...schema.properties, ...Object.fromEntries(fields) } };
}

function parametersOf(route: api.Route, query?: JsonSchema): object[] {
  const inPath = api.pathParameterOf(route);
  const inQuery = { ...query?.properties, org_id: { ...TEXT, description: api.ORG_ID_TEXT } };
  return [
    ...(inPath ? [{ ...inPath, in: 'path', required: true, schema: TEXT }] : []),
    ...Object.entries(inQuery).map(([name, { description, ...schema }]) => ({
      name,
      in: 'query',
      description,
      schema,
    })),
    ...(route.method === 'POST' ? [IDEMPOTENCY_KEY] : []),
  ];
}

function bodyOf({ consumes = [] }: api.Route, json?: JsonSchema): object | undefined {
  const media = consumes.map((type): [string, object] => [
    type,
    { schema: type === 'multipart/form-data' ? FORM : FILE },
  ]);
  if (json) media.push(['application/json', { schema: json }]);
  return media.length > 0 ? { content: Object.fromEntries(media) } : undefined;
}
