export interface Finding {
  /**
   * `log` is damage, which only a backup or a salvage removes. `projection` is a difference from
   * the log, which a rebuild repairs. `quarantine` is a stream that waits for an operator.
   * `information` is not a fault.
   */
  in: 'log' | 'projection' | 'quarantine' | 'information';
  streamId?: string;
  message: string;
}

/** Gets each finding as it is made. The audit waits for it. */
export type OnFinding = (finding: Finding) => void | Promise<void>;
