import { Module } from '@nestjs/common';
import { BatchingController } from './batching.controller';
import { ClusterHost } from './cluster-host';
import { ClusterQueries } from './cluster-queries';
import { Dispatcher } from './dispatcher';

@Module({ controllers: [BatchingController], providers: [ClusterHost, Dispatcher, ClusterQueries] })
export class BatchingModule {}
