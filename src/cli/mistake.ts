/** Something the user can mend. The message is all that they are shown. */
export class Mistake extends Error {
  override readonly name: string = 'Mistake';
}
