export { BatchingModule } from './batching.module';
