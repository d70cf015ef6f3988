import { IsText } from '../http/field-rules.js';

export class ProfileParams {
  @IsText() username!: string;
}
