import { Initial1797724800000 } from './1797724800000-initial';
import { GuardedLog1797811200000 } from './1797811200000-guarded-log';
import { SharedValues1797814800000 } from './1797814800000-shared-values';
import { TraceContext1797822000000 } from './1797822000000-trace-context';
import { Salvage1797825600000 } from './1797825600000-salvage';
import { Dialects1797829200000 } from './1797829200000-dialects';
import { JobStreams1797832800000 } from './1797832800000-job-streams';
import { RecipientGroups1797836400000 } from './1797836400000-recipient-groups';
import { ReadModels1797840000000 } from './1797840000000-read-models';
import { Operations1797840100000 } from './1797840100000-operations';
import { Erasure1797840200000 } from './1797840200000-erasure';
import { FiredDates1797843800000 } from './1797843800000-fired-dates';
import { Retirement1797847400000 } from './1797847400000-retirement';

/** A released migration is never edited. A change is a new one at the end. */
export const migrations = [
  Initial1797724800000,
  GuardedLog1797811200000,
  SharedValues1797814800000,
  TraceContext1797822000000,
  Salvage1797825600000,
  Dialects1797829200000,
  JobStreams1797832800000,
  RecipientGroups1797836400000,
  ReadModels1797840000000,
  Operations1797840100000,
  Erasure1797840200000,
  FiredDates1797843800000,
  Retirement1797847400000,
];
