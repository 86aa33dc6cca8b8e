import { truncate } from '@millrace/text';
import { type FormatTime, timeFormatter } from '@millrace/xes';
import type { Plan, ProcessPlan } from '../plan/plan';
import type { Measurements } from '../results/measurements';
import type {
  ActivityRecord,
  ClusterRecord,
  InstanceRecord,
  Observer,
  RunEnd,
} from '../run/records';
import { clusterParagraph, executionRow, EXECUTIONS_HEADING } from './batch-reports';
import { EventLog } from './event-log';
import type { OpenFile, Sink } from './sink';
import { writeUtilization } from './utilization';

/** The files of one run, under the names that Scylla gives them. */
export class RunFiles implements Observer {
  private readonly logs = new Map<ProcessPlan, EventLog>();
  private readonly executions = new Map<ProcessPlan, Sink>();
  private readonly clusters?: Sink;
  private readonly formatTime: FormatTime;
  private readonly stem: string;
  private readonly names = new Set<string>();

  constructor(
    { processes, calendar }: Plan,
    private readonly openFile: OpenFile,
    settingsName: string,
  ) {
    this.stem = stemOf(settingsName);
    this.formatTime = timeFormatter((time) => calendar.offsetAt(time));
    for (const process of processes) {
      const model = stemOf(process.resource);
      const isAlone = processes.every(
        (each) => each === process || stemOf(each.resource) !== model,
      );
      const log = this.open(isAlone ? model : `${model}_${process.key}`, '.xes');
      this.logs.set(process, new EventLog(process, log, this.formatTime));
      if (process.model.batchActivities.length === 0) continue;
      const executions = this.open(process.key, '_processBatchActivityStats.csv');
      executions.write(EXECUTIONS_HEADING);
      this.executions.set(process, executions);
      this.clusters ??= this.open(this.stem, '_batchactivitystats.txt');
    }
  }

  instance(record: InstanceRecord): void {
    this.logs.get(record.process)?.add(record);
  }

  activity(record: ActivityRecord): void {
    this.executions.get(record.process)?.write(executionRow(record, this.formatTime));
  }

  cluster(record: ClusterRecord): void {
    this.clusters?.write(clusterParagraph(record, this.formatTime));
  }

  closeLogs(): void {
    for (const file of [...this.logs.values(), ...this.executions.values()]) file.close();
    this.clusters?.close();
  }

  writeStatistics(measurements: Measurements, end: RunEnd): void {
    writeUtilization(this.open(this.stem, '_resourceutilization.xml'), measurements, end);
  }

  /**
   * Sanitises the name, so that an id from a model cannot change the folder or overwrite a file.
   */
  private open(stem: string, ending: string): Sink {
    const safe = truncate(stem.replace(/[\\/:*?"<>|\p{Cc}]/gu, '_'), 120);
    let name = safe + ending;
    for (let count = 2; this.names.has(name.toLowerCase()); count++) {
      name = `${safe}-${count}${ending}`;
    }
    this.names.add(name.toLowerCase());
    return this.openFile(name);
  }
}

function stemOf(path: string): string {
  return path.replace(/^.*[\\/]/, '').replace(/(?<=.)\.(bpmn20\.xml|[^.]*)$/i, '');
}
