import type { api } from '@millrace/contracts';
import type { z } from 'zod';

type Sent<Route, Part extends keyof api.Route> =
  Route extends Record<Part, infer Schema> ? z.input<Schema> : never;

/**
 * The request and response types of each route. In the package, scripts/declare-shapes.mjs writes
 * these types out in full, so this file must export nothing else.
 */
export type Shapes = {
  [Name in keyof api.Routes]: {
    body: Sent<api.Routes[Name], 'body'>;
    query: Sent<api.Routes[Name], 'query'>;
    answer: api.Routes[Name] extends { answer: infer Schema } ? z.output<Schema> : undefined;
  };
};
