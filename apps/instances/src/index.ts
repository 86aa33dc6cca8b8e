export { DecisionRequests } from './decisions/decision-requests';
export { InstancesModule } from './instances.module';
