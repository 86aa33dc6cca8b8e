/**
 * The SQL for a table of the priorities that a topic's jobs have, highest first, in the column
 * `level`. Each is found by one probe of the index `jobs_available`, and only when it is needed.
 * Within one priority, that index orders the jobs by the time at which they are available.
 */
export function prioritiesOf(orgId: string, topic: string): string {
  const highest = (condition: string): string => `(SELECT priority FROM jobs
    WHERE org_id = ${orgId} AND topic = ${topic} ${condition} ORDER BY priority DESC LIMIT 1)`;
  return `(WITH RECURSIVE found (level) AS (
      SELECT ${highest('')}
      UNION ALL SELECT ${highest('AND priority < level')} FROM found WHERE level IS NOT NULL)
    SELECT level FROM found WHERE level IS NOT NULL) AS priorities`;
}
