export { InstancesModule } from './instances.module';
