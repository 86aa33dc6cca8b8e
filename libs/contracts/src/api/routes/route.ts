import type { z } from 'zod';
import type { Role } from '../orgs';

export interface Route {
  summary: string;
  method: 'GET' | 'POST' | 'DELETE';
  path: string;
  /** The lowest role that may call it. `root` is the holder of the admin key alone. */
  role: Role | 'root';
  body?: z.ZodType;
  /** The media types that it takes beside JSON. */
  consumes?: readonly string[];
  query?: z.ZodObject;
  status: number;
  answer?: z.ZodType;
  produces?: string;
}
