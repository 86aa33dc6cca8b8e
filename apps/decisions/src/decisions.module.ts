import { Module } from '@nestjs/common';
import { DecisionCatalog } from './decision-catalog';
import { DecisionsController } from './decisions.controller';
import { EvaluationsService } from './evaluations.service';

@Module({ controllers: [DecisionsController], providers: [DecisionCatalog, EvaluationsService] })
export class DecisionsModule {}
