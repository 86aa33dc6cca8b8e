// A user's program with an embedded engine. The test sends it calls, and it can work on a topic.
import { startMillrace } from 'millrace/embedded';

const { options, topic } = JSON.parse(process.argv[2]);
const { client, stop } = await startMillrace(options);
if (topic) client.work(topic, () => ({ [topic]: process.pid }), { lockMs: 2000, onError() {} });

process.on('message', async ({ method, args }) => {
  if (method === 'stop') await stop();
  const call = method === 'stop' ? Promise.resolve() : client[method](...args);
  process.send(
    await call.then(
      (value) => ({ value }),
      (error) => ({ error: error.message }),
    ),
  );
});
process.on('disconnect', stop);
process.send({});
