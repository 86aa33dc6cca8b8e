import { dialectChoices } from '@millrace/contracts';
import { z } from 'zod';

const schema = z
  .strictObject({
    database: z.string().min(1).optional(),
    data: z.string().min(1).optional(),
    dialect: z.enum(dialectChoices).optional(),
    poolSize: z.number().int().min(1).optional(),
    history: z.boolean().optional(),
    scripts: z.boolean().optional(),
    logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).optional(),
  })
  .refine(
    ({ database, data }) => (database === undefined) !== (data === undefined),
    'Give either `database`, the URL of your PostgreSQL, or `data`, a folder for an embedded one',
  );

/** An unset variable in `database` must not silently start an empty database somewhere else. */
export function checkOptions(options: unknown): void {
  const { error } = schema.safeParse(options ?? {});
  if (error) throw new TypeError(`Cannot start Millrace.\n${z.prettifyError(error)}`);
}
