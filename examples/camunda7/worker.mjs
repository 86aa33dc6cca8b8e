// A Camunda 7 worker, on Camunda's own client. Only the URL points elsewhere.
import { Client, Variables } from 'camunda-external-task-client-js';

const url = process.env.MILLRACE_URL ?? 'http://127.0.0.1:8080';
const client = new Client({ baseUrl: `${url}/engine-rest`, asyncResponseTimeout: 20_000 });

client.subscribe('score-credit', async ({ task, taskService }) => {
  const score = task.variables.get('amount') <= 10_000 ? 720 : 540;
  console.log(`Score ${score} for ${task.processInstanceId}`);
  await taskService.complete(task, new Variables().set('score', score));
});
