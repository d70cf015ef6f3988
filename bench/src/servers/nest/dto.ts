import { Body, Controller, HttpCode, Module, Post, ValidationPipe } from '@nestjs/common';
import { DraftDto } from '../../work/draft-dto.js';
import { acceptDraft, type Draft } from '../../work/draft.js';
import { listen } from './listen.js';

@Controller('posts')
class PostController {
  @Post()
  @HttpCode(200)
  create(@Body() draft: DraftDto): Draft {
    return acceptDraft(draft);
  }
}

@Module({ controllers: [PostController] })
class AppModule {}

// With these options the handler gets what ours does: an instance without undeclared fields.
await listen(AppModule, new ValidationPipe({ transform: true, whitelist: true }));
