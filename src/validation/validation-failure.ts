import { shareAcrossCopies } from '../errors/brand';
import { HttpError } from '../errors/http-error';
import type { ValidationDetail } from './outcome';

/** The 400 for input that does not match its schema. */
export class ValidationFailure extends HttpError {
  declare readonly details: ValidationDetail[];

  constructor(details: ValidationDetail[]) {
    super(400, 'Validation failed', details);
  }
}

shareAcrossCopies(ValidationFailure, 'ValidationFailure');
