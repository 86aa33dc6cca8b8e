export const WEEKDAYS = [
  'MONDAY',
  'TUESDAY',
  'WEDNESDAY',
  'THURSDAY',
  'FRIDAY',
  'SATURDAY',
  'SUNDAY',
];

/** Of the members of one resource, each of which is kept in memory. */
export const MAX_QUANTITY = 1_000_000;
