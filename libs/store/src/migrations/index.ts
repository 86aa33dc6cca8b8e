import { Initial1797724800000 } from './1797724800000-initial';
import { GuardedLog1797811200000 } from './1797811200000-guarded-log';

/** A released migration is never edited. A change is a new one at the end. */
export const migrations = [Initial1797724800000, GuardedLog1797811200000];
