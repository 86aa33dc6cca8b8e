import { z } from 'zod';
import type { JsonObject, Variables } from './json';

/** A token of the instance that is restarted. Only the engine reads `stage` and `progress`. */
export interface RestartToken {
  token: number;
  /** The token that contains it. It is left out for the process. */
  scope?: number;
  elementId: string;
  role: 'element' | 'loop' | 'compensation' | 'listener';
  /** For a listener token: which listeners it runs. */
  run?: JsonObject;
  flowId?: string;
  index?: number;
  variables?: Variables;
  payload?: Variables;
  /** Where it continues. Without a stage, it only waits for the tokens inside it. */
  stage?: string;
  progress?: JsonObject;
}

/** Where a new instance takes over from another one. */
export const restart = z.object({
  sourceId: z.string(),
  sourceVersion: z.number(),
  /** For a parallel multiple start event: the index of the trigger that had occurred. */
  startTrigger: z.number().optional(),
  /** Without positions, the instance starts from the beginning. */
  positions: z
    .object({
      /** Each scope comes before its tokens. */
      tokens: z.custom<RestartToken[]>(Array.isArray),
      /** The progress of the process itself. */
      progress: z.custom<JsonObject>(),
    })
    .optional(),
});

export type Restart = z.infer<typeof restart>;
export type Positions = NonNullable<Restart['positions']>;
