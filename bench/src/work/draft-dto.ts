import 'reflect-metadata';
import { IsArray, IsInt, IsString, Length, Max, Min } from 'class-validator';
import type { Draft } from './draft.js';

export class DraftDto implements Draft {
  @IsString()
  @Length(1, 100)
  title!: string;

  @IsInt()
  @Min(1)
  @Max(5)
  rating!: number;

  @IsArray()
  @IsString({ each: true })
  tags!: string[];
}
