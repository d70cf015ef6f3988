import {
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  Param,
  Scope,
  UseGuards,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Database, viewPost, type PostView } from '../../work/posts.js';
import { AuthGuard, type SignedInRequest } from './auth-guard.js';

// Nest spreads this scope to everything that depends on it, up to the controller.
@Injectable({ scope: Scope.REQUEST })
class Viewer {
  constructor(@Inject(REQUEST) private readonly request: SignedInRequest) {}

  get id(): number {
    return this.request.user.id;
  }
}

@Injectable()
class PostRepository {
  constructor(
    private readonly db: Database,
    private readonly viewer: Viewer,
  ) {}

  find(id: string): PostView {
    return viewPost(this.db.findPost(id), this.viewer.id);
  }
}

@Injectable()
export class PostService {
  constructor(private readonly repository: PostRepository) {}

  show(id: string): PostView {
    return this.repository.find(id);
  }
}

@Controller('posts')
@UseGuards(AuthGuard)
class PostController {
  constructor(private readonly posts: PostService) {}

  @Get(':id')
  show(@Param('id') id: string): PostView {
    return this.posts.show(id);
  }
}

@Module({
  controllers: [PostController],
  providers: [Database, Viewer, PostRepository, PostService],
})
export class AppModule {}
