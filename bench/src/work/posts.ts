// The application logic that every server shares, so that only the wiring differs between them.

export interface User {
  id: number;
  name: string;
}

export interface Post {
  id: number;
  title: string;
  authorId: number;
}

export interface PostView {
  id: number;
  title: string;
  editable: boolean;
}

export const AUTHORIZATION = 'Bearer reader-token';

const sessions = new Map<string | undefined, User>([[AUTHORIZATION, { id: 7, name: 'reader' }]]);

export function findUser(authorization: string | undefined): User | undefined {
  return sessions.get(authorization);
}

export class Database {
  private readonly posts = new Map<string, Post>([['42', { id: 42, title: 'Ragu', authorId: 7 }]]);

  findPost(id: string): Post {
    const post = this.posts.get(id);
    if (!post) throw new Error(`There is no post ${id}.`);
    return post;
  }
}

export function viewPost(post: Post, viewerId: number): PostView {
  return { id: post.id, title: post.title, editable: post.authorId === viewerId };
}
