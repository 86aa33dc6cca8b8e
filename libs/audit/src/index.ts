export { type AuditReport, correctStatistics, findDamagedStreams, rebuild, verify } from './audit';
export type { Finding } from './findings';
export type { Salvaged } from './salvage/report';
export { salvage } from './salvage/salvage';
