import { Module } from '@nestjs/common';
import { KeysController } from './keys.controller';
import { OrgsController } from './orgs.controller';

@Module({ controllers: [OrgsController, KeysController] })
export class IdentityModule {}
