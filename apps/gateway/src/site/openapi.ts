import { STATUS_CODES } from 'node:http';
import { api } from '@millrace/contracts';
import { z } from 'zod';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const FILE = { type: 'string', format: 'binary' };
const FORM = { type: 'object', properties: { files: { type: 'array', items: FILE } } };
const TEXT = { type: 'string' };

/** The OpenAPI document, from the schemas that validate the requests. */
export function describeApi(version: string): object {
  const schemas: Record<string, unknown> = {};
  // As input, answers too: so they are open to the fields that later versions add.
  const convert = (schema: z.ZodType): JsonSchema => {
    const converted = JSON.stringify(
      z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }),
    );
    const moved = JSON.parse(
      converted.replaceAll('#/$defs/', '#/components/schemas/'),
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
    const answer = route.answer && {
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
        [route.status]: { description: STATUS_CODES[route.status], content: answer },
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

function parametersOf(route: api.Route, query?: JsonSchema): object[] {
  const inPath = /:(\w+)/.exec(route.path)?.[1];
  const inQuery = Object.entries({ ...query?.properties, org_id: TEXT });
  return [
    ...(inPath ? [{ name: inPath, in: 'path', required: true, schema: TEXT }] : []),
    ...inQuery.map(([name, schema]) => ({ name, in: 'query', schema })),
    ...(route.method === 'POST' ? [{ name: 'Idempotency-Key', in: 'header', schema: TEXT }] : []),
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
