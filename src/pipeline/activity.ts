/** Counts the requests that are still at work, which can outlast their connections. */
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
