export const WEEKDAYS = [
  'MONDAY',
  'TUESDAY',
  'WEDNESDAY',
  'THURSDAY',
  'FRIDAY',
  'SATURDAY',
  'SUNDAY',
];

/** The most members that one resource may have, because each is kept in memory. */
export const MAX_QUANTITY = 1_000_000;
