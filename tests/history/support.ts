import { eventually, times } from '../support/eventually';
import type { Body, Http } from '../support/http';
import { type Env, millrace } from '../support/processes';
import { sql } from '../support/system';

export async function search(http: Http, filter: object, more?: object): Promise<string[]> {
  const { items } = await http.post('/instances/search', { filter, limit: 1000, ...more });
  return items.map(({ id }: Body) => id);
}

export function where(name: string, op: string, value: unknown) {
  return { variables: [{ name, op, value }] };
}

export async function startMany(
  http: Http,
  process_key: string,
  count: number,
  variablesOf: (n: number) => object = (n) => ({ n }),
): Promise<string[]> {
  const ids: string[] = [];
  for (let from = 0; from < count; from += 1000) {
    const items = times(Math.min(1000, count - from), (n) => ({
      process_key,
      variables: variablesOf(from + n),
    }));
    ids.push(...(await http.post('/instances/bulk', { items })).items.map(({ id }: Body) => id));
  }
  return ids;
}

/** Runs an operation to its end. */
export async function operate(http: Http, action: string, filter: object, parameters?: object) {
  const { id } = await http.post('/operations', { action, filter, parameters });
  return ended(http, id);
}

export function ended(http: Http, id: string): Promise<Body> {
  return eventually(async () => {
    const operation = await http.get(`/operations/${id}`);
    if (operation.ended_at === null) throw new Error(`Not ended: ${JSON.stringify(operation)}`);
    return operation;
  });
}

export function verifyStore(databaseUrl: string, env?: Env, ...flags: string[]) {
  return millrace(['replay', '--verify', '--database', databaseUrl, ...flags], env);
}

/** Searches every row of every table, as a dump would print it. */
export async function tablesWith(databaseUrl: string, text: string): Promise<string[]> {
  const tables = await sql(
    databaseUrl,
    "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
  );
  const queries = tables.map(
    ({ tablename }) =>
      `SELECT '${tablename}' AS name WHERE EXISTS (SELECT FROM ${tablename} AS t WHERE strpos(t::text, $1) > 0)`,
  );
  const found = await sql(databaseUrl, queries.join(' UNION ALL '), [text]);
  return found.map(({ name }) => name).sort();
}
