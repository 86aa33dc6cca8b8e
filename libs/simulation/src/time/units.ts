/** Instants and durations are milliseconds. Settings and reported figures are seconds. */
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const DAY = 24 * 60 * MINUTE;
export const WEEK = 7 * DAY;

export const DAY_SECONDS = DAY / SECOND;
export const WEEK_SECONDS = WEEK / SECOND;

/** No run goes beyond this instant, because the logs write years with four digits. */
export const LAST_INSTANT = Date.UTC(9999, 0);
