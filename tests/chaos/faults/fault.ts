import type { Workload } from '../../support/workload/workload';
import type { Fleet } from '../fleet';

/** What a fault works with. The seed fixes its choices. */
export interface Strike {
  fleet: Fleet;
  workload: Workload;
  choose<T>(candidates: T[]): T;
  /** Places an order, and returns while its writes are under way. */
  amidWrites(): Promise<void>;
  /** Waits until the writes sent so far are answered, and a new order has gone all the way. */
  workGoesOn(): Promise<void>;
  /** Counts acknowledged writes that the fault rightly lost. */
  countLost(writes: number): void;
}

export interface Fault {
  /** As CHAOS_ONLY takes it. */
  name: string;
  /** How many of each forty faults are of this kind. The slow ones are rare. */
  weight: number;
  /** Whether every earlier order must finish before the next fault, which could hide a stall. */
  awaitsAllOrders?: boolean;
  needsSmallDisk?: boolean;
  /** Ends when the cause is removed, if it ever is. */
  strike(strike: Strike): Promise<void>;
}
