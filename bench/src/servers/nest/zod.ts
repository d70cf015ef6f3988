import {
  Controller,
  Get,
  Module,
  SerializeOptions,
  StandardSchemaSerializerInterceptor,
  UseInterceptors,
} from '@nestjs/common';
import { findMember, Member } from '../../work/member.js';
import { listen } from './listen.js';

@Controller('member')
@UseInterceptors(StandardSchemaSerializerInterceptor)
class MemberController {
  @Get()
  @SerializeOptions({ schema: Member })
  show() {
    return findMember();
  }
}

@Module({ controllers: [MemberController] })
class AppModule {}

await listen(AppModule);
