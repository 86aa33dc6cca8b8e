let zone: string | undefined;

/** The zone of this process, which the variable TZ sets. The first look-up is slow. */
export function serverTimeZone(): string {
  return (zone ??= Intl.DateTimeFormat().resolvedOptions().timeZone);
}
