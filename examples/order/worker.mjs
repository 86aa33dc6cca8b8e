// Does the work of the order process. It finds the server at MILLRACE_URL, or on port 8080.
import { Client } from 'millrace/client';

const millrace = new Client();

function work(topic, handler) {
  return millrace.work(topic, (job) => {
    console.log(`${topic} for ${job.instance_id}`);
    return handler(job.variables);
  });
}

const workers = [
  work('reserve-stock', () => ({ reserved: true })),
  work('charge-card', ({ total = 0 }) => ({ charged: total })),
  work('ship-parcel', ({ shipping }) => ({ shippedBy: shipping })),
  work('release-stock', () => ({ reserved: false })),
];

console.log(`Working on orders at ${millrace.url}. Ctrl-C stops.`);
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => Promise.all(workers.map((worker) => worker.stop())));
}
