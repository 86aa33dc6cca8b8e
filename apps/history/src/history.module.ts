import { sharedProcessCatalog } from '@millrace/catalog';
import { Module } from '@nestjs/common';
import { Eraser } from './erasure/eraser';
import { ErasureController } from './erasure/erasure.controller';
import { RetentionService } from './erasure/retention.service';
import { ExportController } from './export/export.controller';
import { FeedPublisher } from './feed/feed-publisher';
import { OperationRunner } from './operations/operation-runner';
import { OperationsController } from './operations/operations.controller';
import { OperationsService } from './operations/operations.service';
import { PartExecutor } from './operations/part-executor';
import { CheckpointsService } from './proofs/checkpoints.service';
import { ProofsController } from './proofs/proofs.controller';
import { ReadModelsService } from './search/read-models.service';
import { SearchController } from './search/search.controller';
import { Signing } from './signing';

@Module({
  controllers: [
    ExportController,
    SearchController,
    OperationsController,
    ErasureController,
    ProofsController,
  ],
  providers: [
    sharedProcessCatalog,
    FeedPublisher,
    ReadModelsService,
    OperationsService,
    OperationRunner,
    PartExecutor,
    Eraser,
    RetentionService,
    Signing,
    CheckpointsService,
  ],
})
export class HistoryModule {}
