// The workload as Nest's docs advise for speed: no request scope, with the user passed down.
import { Controller, Get, Injectable, Module, Param, Req, UseGuards } from '@nestjs/common';
import { Database, viewPost, type PostView, type User } from '../../work/posts.js';
import { AuthGuard, type SignedInRequest } from './auth-guard.js';
import { listen } from './listen.js';

@Injectable()
class Viewers {
  idOf(user: User): number {
    return user.id;
  }
}

@Injectable()
class PostRepository {
  constructor(
    private readonly db: Database,
    private readonly viewers: Viewers,
  ) {}

  find(id: string, user: User): PostView {
    return viewPost(this.db.findPost(id), this.viewers.idOf(user));
  }
}

@Injectable()
class PostService {
  constructor(private readonly repository: PostRepository) {}

  show(id: string, user: User): PostView {
    return this.repository.find(id, user);
  }
}

@Controller('posts')
@UseGuards(AuthGuard)
class PostController {
  constructor(private readonly posts: PostService) {}

  @Get(':id')
  show(@Param('id') id: string, @Req() request: SignedInRequest): PostView {
    return this.posts.show(id, request.user);
  }
}

@Module({
  controllers: [PostController],
  providers: [Database, Viewers, PostRepository, PostService],
})
class AppModule {}

await listen(AppModule);
