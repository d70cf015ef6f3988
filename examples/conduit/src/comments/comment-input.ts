import { IsInt } from 'class-validator';
import { ArticleParams } from '../articles/article-input.js';
import { Holds, IsFilled } from '../http/field-rules.js';

export class NewComment {
  @IsFilled(100_000) body!: string;
}

export class NewCommentBody {
  @Holds(NewComment) comment!: NewComment;
}

export class CommentParams extends ArticleParams {
  @IsInt() id!: number;
}
