import { ArrayMaxSize, IsArray, IsInt, IsOptional, Max, MaxLength, Min } from 'class-validator';
import { Holds, IsFilled, IsText, MayBeOmitted } from '../http/field-rules.js';

class Tagged {
  @IsOptional()
  @IsArray()
  @ArrayMaxSize(100)
  @IsText({ each: true })
  @MaxLength(100, { each: true })
  tagList?: string[] | null;
}

export class NewArticle extends Tagged {
  @IsFilled(1000) title!: string;
  @IsFilled(10_000) description!: string;
  @IsFilled(1_000_000) body!: string;
}

export class ArticleChanges extends Tagged {
  @MayBeOmitted() @IsFilled(1000) title?: string;
  @MayBeOmitted() @IsFilled(10_000) description?: string;
  @MayBeOmitted() @IsFilled(1_000_000) body?: string;
}

export class NewArticleBody {
  @Holds(NewArticle) article!: NewArticle;
}

export class ArticleChangesBody {
  @Holds(ArticleChanges) article!: ArticleChanges;
}

export class ArticleParams {
  @IsText() slug!: string;
}

export class Page {
  @IsInt() @Min(1) @Max(Number.MAX_SAFE_INTEGER) limit: number = 20;
  @IsInt() @Min(0) @Max(Number.MAX_SAFE_INTEGER) offset: number = 0;
}

export class ArticleSearch extends Page {
  @IsOptional() @IsText() tag?: string;
  @IsOptional() @IsText() author?: string;
  @IsOptional() @IsText() favorited?: string;
}
