export { type AuditReport, type Finding, rebuild, verify } from './audit';
