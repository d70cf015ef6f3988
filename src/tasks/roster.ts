/** A member's place in a `Roster`. */
export interface Seat<Member> {
  readonly member: Member;
  index: number;
}

/**
 * Members that come and go all the time, in no order. A `Set` replaces its table as they do, and
 * each old table keeps the next one, and its members, alive until a full garbage collection.
 */
export class Roster<Member> {
  private readonly seats: Seat<Member>[] = [];

  add(member: Member): Seat<Member> {
    const seat = { member, index: this.seats.length };
    this.seats.push(seat);
    return seat;
  }

  remove(seat: Seat<Member>): void {
    const last = this.seats.pop() as Seat<Member>;
    if (last !== seat) this.seats[(last.index = seat.index)] = last;
  }

  members(): Member[] {
    return this.seats.map(({ member }) => member);
  }
}
