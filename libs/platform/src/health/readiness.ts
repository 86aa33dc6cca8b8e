import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '@millrace/bus';
import { ok, refuse, type Result, subjects } from '@millrace/contracts';
import type { Database } from '@millrace/store';
import { watchdog } from './watchdog';

/**
 * Longer than a replica waits for its database, and shorter than the usual probe timeout of five
 * seconds.
 */
const PING_WITHIN_MS = 4000;
const NO_BUS = 'The bus is not connected.';

export interface Readiness {
  /** Whether requests can succeed. Stuck background work does not prevent that. */
  canServe: boolean;
  /** One sentence for each problem. */
  problems: string[];
}

/** The problems of this process alone. */
export async function findOwnProblems(bus: Bus, database?: Database): Promise<string[]> {
  const problems = [bus.transport.isConnected ? undefined : NO_BUS, await database?.findProblem()];
  return [...problems.filter((problem) => problem !== undefined), ...watchdog.findProblems()];
}

/** The answer of an instances replica to a gateway's readiness check. */
export async function answerPing(
  database: Database,
): Promise<Result<{ problems: string[] } | null>> {
  const problem = await database.findProblem();
  if (problem) return refuse('unavailable', 'DATABASE_UNAVAILABLE', problem);
  const problems = watchdog.findProblems();
  return ok(problems.length > 0 ? { problems } : null);
}

/** A gateway can serve if a replica of the instances service can write to the database. */
export async function findGatewayReadiness(bus: Bus): Promise<Readiness> {
  if (!bus.transport.isConnected) return { canServe: false, problems: [NO_BUS] };
  const replicas = bus.replicas.of('instances');
  if (replicas.length === 0) {
    return { canServe: false, problems: ['No instances service is running.'] };
  }
  const late = sleep(
    PING_WITHIN_MS,
    refuse('unavailable', 'SERVICE_UNAVAILABLE', 'An instances service does not answer.'),
    { ref: false },
  );
  // Calls without a key go to the replicas in turn, so each is asked once.
  const answers = await Promise.all(
    replicas.map(() => Promise.race([bus.call(subjects.ping, {}), late])),
  );
  const problems = answers.flatMap((answer) =>
    answer.ok ? (answer.value?.problems ?? []) : [answer.problem.message],
  );
  return { canServe: answers.some((answer) => answer.ok), problems: [...new Set(problems)] };
}
