export interface Finding {
  /** The log is the record and cannot be repaired. All else can be rebuilt from it. */
  in: 'log' | 'projection';
  streamId?: string;
  message: string;
}
