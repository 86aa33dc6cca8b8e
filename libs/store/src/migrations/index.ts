import { Initial1797724800000 } from './1797724800000-initial';

/** A released migration is never edited. A change is a new one at the end. */
export const migrations = [Initial1797724800000];
