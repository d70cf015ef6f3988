/** A member's place in a `Roster`. */
export interface Seat<Member> {
  readonly member: Member;
  older: Seat<Member> | undefined;
  newer: Seat<Member> | undefined;
}

/**
 * Members that come and go with each run, the oldest first. A `Set` replaces its table as they do,
 * and each old table keeps the next, and its members, alive until a full garbage collection.
 */
export class Roster<Member> {
  private first: Seat<Member> | undefined = undefined;
  private last: Seat<Member> | undefined = undefined;

  get oldest(): Member | undefined {
    return this.first?.member;
  }

  add(member: Member): Seat<Member> {
    const seat = { member, older: this.last, newer: undefined };
    if (this.last) this.last.newer = seat;
    else this.first = seat;
    return (this.last = seat);
  }

  /** Call it once for a seat. */
  remove(seat: Seat<Member>): void {
    const { older, newer } = seat;
    if (older) older.newer = newer;
    else this.first = newer;
    if (newer) newer.older = older;
    else this.last = older;
    seat.older = seat.newer = undefined;
  }

  members(): Member[] {
    const members: Member[] = [];
    for (let seat = this.first; seat; seat = seat.newer) members.push(seat.member);
    return members;
  }
}
