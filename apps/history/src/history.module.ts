import { sharedProcessCatalog } from '@millrace/catalog';
import { Module } from '@nestjs/common';
import { ExportController } from './export/export.controller';
import { FeedPublisher } from './feed/feed-publisher';

@Module({ controllers: [ExportController], providers: [sharedProcessCatalog, FeedPublisher] })
export class HistoryModule {}
