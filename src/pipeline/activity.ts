/** Counts the runs that are still at work. A request's can outlast its connection. */
export class Activity {
  count = 0;
  private onIdle: (() => void) | undefined = undefined;
  private idling: Promise<void> | undefined = undefined;

  begin(): void {
    this.count++;
  }

  end(): void {
    if (--this.count === 0) this.onIdle?.();
  }

  async idle(): Promise<void> {
    if (this.count === 0) return;
    await (this.idling ??= new Promise((resolve) => (this.onIdle = resolve)));
    this.idling = this.onIdle = undefined;
  }
}
