// Answers the Monday timer of reminder.bpmn with records, and works on the instance of each.
import { Client, JobResult } from 'millrace/client';

const millrace = new Client();
const overdue = [
  { id: 'invoice-17', amount: 250 },
  { id: 'invoice-23', amount: 90 },
];

millrace.work('overdue-invoices', () => new JobResult({ records: overdue }));
millrace.work('send-reminder', ({ variables: { record } }) => {
  console.log(`Reminding of ${record.id}: ${record.amount} EUR`);
});
