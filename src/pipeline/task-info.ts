/** Which run of which task this is. */
export interface TaskInfo {
  readonly name: string;
  /** The same for every attempt at one job. */
  readonly id: string;
  /** 1 the first time. */
  readonly attempt: number;
}
