// Starts six parcels for two zones. Each zone's parcels are one job.
import { Client, JobResult } from 'millrace/client';

const millrace = new Client();

const worker = millrace.work('load-van', ({ batch }) => {
  const van = `${batch.members[0].variables.zone} van`;
  console.log(`Loading ${batch.members.length} parcels into the ${van}`);
  const members = batch.members.map(({ instance_id, variables }, index) =>
    variables.kg > 30
      ? { instance_id, error: 'TOO_HEAVY' }
      : { instance_id, variables: { van, stop: index + 1 } },
  );
  return new JobResult({ members });
});

const parcels = ['north', 'south'].flatMap((zone) => [2, 5, 9].map((kg) => ({ zone, kg })));
const instances = await Promise.all(
  parcels.map((variables) =>
    millrace.startInstance({ process_key: 'delivery', variables, wait_ms: 30_000 }),
  ),
);
for (const { state, variables } of instances) console.log(state, variables);
await worker.stop();
