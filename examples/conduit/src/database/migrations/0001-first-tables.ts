import { SqliteAdapter, type ColumnDefinitionBuilder, type Kysely } from 'kysely';

type Column = ColumnDefinitionBuilder;

const required = (column: Column) => column.notNull();
const unique = (column: Column) => column.notNull().unique();
const primary = (column: Column) => column.notNull().primaryKey();
const partOf = (parent: string) => (column: Column) =>
  column.notNull().references(parent).onDelete('cascade');

export async function up(db: Kysely<unknown>): Promise<void> {
  const isSqlite = db.getExecutor().adapter instanceof SqliteAdapter;
  const serial = (column: Column) =>
    isSqlite
      ? column.primaryKey().autoIncrement()
      : column.primaryKey().generatedAlwaysAsIdentity();
  const table = (name: string) => db.schema.createTable(name);
  const index = (on: string, column: string) =>
    db.schema.createIndex(`${on}_by_${column}`).on(on).column(column);

  const statements = [
    table('users')
      .addColumn('id', 'text', primary)
      .addColumn('username', 'text', unique)
      .addColumn('email', 'text', required)
      .addColumn('email_key', 'text', unique)
      .addColumn('password_hash', 'text', required)
      .addColumn('bio', 'text', required)
      .addColumn('image', 'text', required),
    table('follows')
      .addColumn('follower_id', 'text', partOf('users.id'))
      .addColumn('followed_id', 'text', partOf('users.id'))
      .addPrimaryKeyConstraint('follows_key', ['follower_id', 'followed_id']),
    table('articles')
      .addColumn('id', 'integer', serial)
      .addColumn('slug', 'text', unique)
      .addColumn('title', 'text', required)
      .addColumn('description', 'text', required)
      .addColumn('body', 'text', required)
      .addColumn('author_id', 'text', partOf('users.id'))
      .addColumn('created_at', 'text', required)
      .addColumn('updated_at', 'text', required),
    table('article_tags')
      .addColumn('article_id', 'integer', partOf('articles.id'))
      .addColumn('tag', 'text', required)
      .addPrimaryKeyConstraint('article_tags_key', ['article_id', 'tag']),
    table('favorites')
      .addColumn('article_id', 'integer', partOf('articles.id'))
      .addColumn('user_id', 'text', partOf('users.id'))
      .addPrimaryKeyConstraint('favorites_key', ['article_id', 'user_id']),
    table('comments')
      .addColumn('id', 'integer', serial)
      .addColumn('article_id', 'integer', partOf('articles.id'))
      .addColumn('author_id', 'text', partOf('users.id'))
      .addColumn('body', 'text', required)
      .addColumn('created_at', 'text', required)
      .addColumn('updated_at', 'text', required),
    table('secrets').addColumn('name', 'text', primary).addColumn('value', 'text', required),
    index('articles', 'author_id'),
    index('article_tags', 'tag'),
    index('favorites', 'user_id'),
    index('comments', 'article_id'),
  ];
  for (const statement of statements) await statement.execute();
}
