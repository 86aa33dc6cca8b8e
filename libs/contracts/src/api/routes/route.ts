import type { z } from 'zod';
import type { InstanceCommand } from '../../instance-commands';
import type { Role } from '../orgs';

type WithoutFields<Command> = Command extends { type: infer Type }
  ? { type: Type } extends Command
    ? Type
    : never
  : never;

/** The type of an instance command that needs no other field. */
export type SimpleCommand = WithoutFields<InstanceCommand>;

export interface Route {
  summary: string;
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  path: string;
  /** The lowest role that may call it. `root` means that only the admin key may. */
  role: Role | 'root';
  /** If it is set, the route sends this command to the instance, and needs no handler. */
  command?: SimpleCommand;
  body?: z.ZodType;
  /** The media types that it accepts besides JSON. */
  consumes?: readonly string[];
  query?: z.ZodObject;
  status: number;
  /** The status if the body has `dry_run`, where that differs. */
  dryRunStatus?: number;
  answer?: z.ZodType;
  /** The media type of the response, if that is not JSON or is streamed. */
  produces?: string;
}
