/** Helpers for the descriptions that the OpenAPI document shows. */

export const ORG_ID_TEXT = "The org to act in. By default the key's org, or else `default`.";

export function timeText(meaning: string): string {
  return `${meaning} ISO 8601 with an offset.`;
}

export function variablesText(meaning: string): string {
  return `${meaning} An object, or a list of {name, value}. {"$feel": "…"} is a typed literal.`;
}

export const UNTYPED_DESCRIPTIONS = 'x-untyped-descriptions';

/**
 * Metadata for an object, which describes its fields that take any value. The recorded surface of a
 * release knows such a field by its empty schema, so the description cannot be on the field itself.
 * The OpenAPI document moves it there.
 */
export function describeUntyped(fields: Record<string, string>): Record<string, unknown> {
  return { [UNTYPED_DESCRIPTIONS]: fields };
}
