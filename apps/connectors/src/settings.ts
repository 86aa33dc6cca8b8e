export type Env = Readonly<Record<string, string | undefined>>;

/** A MILLRACE_* variable is wrong. The message names it, and never holds a secret. */
export class SettingError extends Error {}

export function isConfigured(env: Env): boolean {
  return Boolean(env.MILLRACE_HTTP_ALLOW || env.MILLRACE_SMTP_URL);
}

export function readList(env: Env, name: string): string[] {
  return (env[name] ?? '').split(/[\s,]+/).filter(Boolean);
}

export function readCount(env: Env, name: string, otherwise: number): number {
  const text = env[name]?.trim();
  if (!text) return otherwise;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new SettingError(`${name} must be a whole number above 0, not "${text}".`);
}
