// Undecorated services, for the servers that wire them from outside.
import { viewPost, type Database, type Post, type PostView, type User } from './posts.js';

export class Viewer {
  constructor(private readonly user: User) {}

  get id(): number {
    return this.user.id;
  }
}

export class PostRepository {
  constructor(
    private readonly db: Database,
    private readonly viewer: Viewer,
  ) {}

  find(id: string): PostView {
    return viewPost(this.db.findPost(id), this.viewer.id);
  }
}

export class PostService {
  constructor(private readonly repository: PostRepository) {}

  show(id: string): PostView {
    return this.repository.find(id);
  }
}

export class Catalog {
  constructor(private readonly db: Database) {}

  find(id: string): Post {
    return this.db.findPost(id);
  }
}
