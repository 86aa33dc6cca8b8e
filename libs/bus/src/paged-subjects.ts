import { type Subject, subjects } from '@millrace/contracts';

/** Reads whose answer may be as large as `memoryLimits.page`. None of them may call another. */
const PAGED = new Set<Subject<unknown, unknown>>([
  subjects.listOrgs,
  subjects.listKeys,
  subjects.listProcesses,
  subjects.getProcess,
  subjects.getProcessXml,
  subjects.getStatistics,
  subjects.exportTraces,
  subjects.listInstances,
  subjects.replayInstance,
  subjects.listEvents,
  subjects.listIncidents,
  subjects.listTasks,
  subjects.getTask,
  subjects.listJobs,
  subjects.listDecisions,
  subjects.getDecision,
  subjects.listEvaluations,
  subjects.getEvaluation,
  subjects.listClusters,
  subjects.getCluster,
  subjects.listIncidentGroups,
  subjects.listOperationFailures,
  subjects.readProofPage,
  subjects.readProofModel,
]);

export function answersWithPage(subject: Subject<unknown, unknown>): boolean {
  return PAGED.has(subject);
}

/** Whether a request is known to change nothing. */
export function onlyReads(subject: Subject<unknown, unknown>): boolean {
  return subject === subjects.read || subject === subjects.searchInstances || PAGED.has(subject);
}
