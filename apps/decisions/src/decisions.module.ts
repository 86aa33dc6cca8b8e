import { SharedValueCache } from '@millrace/event-store';
import { Module } from '@nestjs/common';
import { DecisionCatalog } from './decision-catalog';
import { DecisionsController } from './decisions.controller';
import { EvaluationQueries } from './evaluation-queries';
import { EvaluationsService } from './evaluations.service';
import { Evaluator } from './evaluator';

@Module({
  controllers: [DecisionsController],
  providers: [DecisionCatalog, SharedValueCache, Evaluator, EvaluationsService, EvaluationQueries],
})
export class DecisionsModule {}
