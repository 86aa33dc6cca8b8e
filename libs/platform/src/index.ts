export { CrashGuard } from './crash-guard';
export { logFailure, refusalFor } from './failures';
export { answerPing, findGatewayReadiness, findOwnProblems } from './health/readiness';
export { Progress, watchdog } from './health/watchdog';
export { newId } from './ids';
export { isoTime } from './iso-time';
export { Loop } from './loop';
export { type Platform, type Running, Settings, startService } from './platform';
export { createLog, Telemetry } from './telemetry';
