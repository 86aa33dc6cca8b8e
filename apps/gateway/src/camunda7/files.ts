import { z } from 'zod';

/** A variable of Camunda's type File is stored as a context, so that FEEL can read it too. */
const storedFile = z.strictObject({
  type: z.literal('File'),
  filename: z.string(),
  mimeType: z.string().nullable(),
  encoding: z.string().nullable(),
  base64: z.string(),
});

export type StoredFile = z.infer<typeof storedFile>;

export function asFile(value: unknown): StoredFile | undefined {
  return storedFile.safeParse(value).data;
}
