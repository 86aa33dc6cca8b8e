/** All that users' programs and stores can rely on, as one line for each fact. */
import { hash } from 'node:crypto';
import * as sdk from '@millrace/client';
import { api, type Subject, subjects } from '@millrace/contracts';
import { migrations } from '@millrace/store';
import { inject } from 'vitest';
import { z } from 'zod';
import type { Body } from '../support/http';
import { millrace } from '../support/processes';
import { sql } from '../support/system';
import { declaredFacts } from './declared';
import { printedFacts } from './printed';

/** Marks the facts of which a later release may have fewer, but no more. */
export const NEEDS = ' needs ';

const PRIVATE = ['constructor', 'get', 'post', 'list'];

function* factsOf(path: string, schema: Body): Generator<string> {
  if (schema.$ref) yield `${path}: ${schema.$ref.split('/').at(-1)}`;
  const values = schema.enum ?? ('const' in schema ? [schema.const] : undefined);
  if (values) for (const value of values) yield `${path} = ${value}`;
  else if (schema.type) yield `${path}: ${schema.type}`;

  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    yield* Object.keys(field as object).length > 0
      ? factsOf(`${path}.${name}`, field)
      : [`${path}.${name}`];
  }
  if (schema.items) yield* factsOf(`${path}[]`, schema.items);
  for (const choice of schema.anyOf ?? schema.oneOf ?? []) yield* factsOf(path, choice);
  for (const [name, shared] of Object.entries(schema.$defs ?? {})) yield* factsOf(name, shared);
}

function jsonSchema(schema: z.ZodType): Body {
  return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
}

function* requestFacts(owner: string, part: string, schema?: z.ZodType): Generator<string> {
  if (!schema) return;
  const described = jsonSchema(schema);
  yield* factsOf(`${owner} ${part}`, described);
  for (const name of (described.items ?? described).required ?? []) yield owner + NEEDS + name;
}

function* routeFacts(): Generator<string> {
  for (const [name, route] of Object.entries<api.Route>(api.routes)) {
    const owner = `${route.method} ${route.path}`;
    const roles = route.role === 'root' ? [] : api.roles.slice(api.roles.indexOf(route.role));
    yield owner;
    yield `${owner} is ${name}, and answers ${route.status}`;
    for (const role of roles) yield `${owner} is open to ${role}`;
    for (const type of route.consumes ?? []) yield `${owner} takes ${type}`;
    yield* requestFacts(owner, 'body', route.body);
    yield* requestFacts(owner, 'query', route.query);
    if (route.answer) yield* factsOf(`${owner} answer`, jsonSchema(route.answer));
  }
}

function* subjectFacts(): Generator<string> {
  for (const { name, schema } of Object.values<Subject<unknown, unknown>>(subjects)) {
    yield name;
    yield* requestFacts(name, 'request', schema);
  }
}

function* sdkFacts(): Generator<string> {
  for (const [name, value] of Object.entries<Body>(sdk)) {
    yield `millrace/client exports ${name}`;
    let prototype = value.prototype;
    while (prototype && ![Object.prototype, Error.prototype].includes(prototype)) {
      const members = Object.getOwnPropertyNames(prototype).filter(
        (each) => !PRIVATE.includes(each),
      );
      for (const member of members) yield `millrace/client exports ${name}.${member}`;
      prototype = Object.getPrototypeOf(prototype);
    }
  }
}

async function commandFacts(): Promise<string[]> {
  const listedBy = async (args: string[], pattern: RegExp) =>
    Array.from((await millrace([...args, '--help'])).stdout.matchAll(pattern), ([, name]) => name!);
  const facts: string[] = [];
  for (const command of await listedBy([], /^ {2}(?!help)([a-z]+) /gm)) {
    const flags = await listedBy([command], /^ {2}(--[\w-]+)/gm);
    facts.push(`millrace ${command}`, ...flags.map((flag) => `millrace ${command} ${flag}`));
  }
  return facts;
}

async function storeFacts(): Promise<string[]> {
  const [{ major }] = await sql(
    inject('postgresUrl'),
    "SELECT current_setting('server_version_num')::integer / 10000 AS major",
  );
  const facts = [`a data folder is of PostgreSQL ${major}`];
  for (const Migration of migrations) {
    const migration = new Migration();
    const statements: string[] = [];
    await migration.up({ query: async (text: string) => statements.push(text) } as never);
    facts.push(`${migration.name} runs SQL with the hash ${hash('sha256', statements.join())}`);
  }
  return facts;
}

export async function presentSurface(): Promise<string[]> {
  const facts = [...routeFacts(), ...subjectFacts(), ...sdkFacts(), ...declaredFacts()];
  const observed = await Promise.all([commandFacts(), printedFacts(), storeFacts()]);
  return [...new Set([...facts, ...observed.flat()])].sort();
}
