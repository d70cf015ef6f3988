import type { ValidationDetail } from '../validation/outcome';

/** What a client may know of an error. `onError` gets it, to send in a shape of its own. */
export interface PublicError {
  status: number;
  /** Safe to show. */
  message: string;
  details?: unknown;
  /** The same as `details`, when the input failed validation. */
  validation?: ValidationDetail[];
  headers?: object;
}
