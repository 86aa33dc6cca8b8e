import { formatFault, refuse, type Refusal } from '@millrace/contracts';

export function unreadable(code: string, resource: string, line: number, message: string): Refusal {
  const fault = { resource, line, message };
  return refuse('unprocessable', code, formatFault(fault), [fault]);
}
