/** How far an app's shutdown has got, for the runs that have to know. */
export class Closing {
  /** True from the first moment, while the app may still be serving. */
  hasBegun = false;
  private isDraining = false;
  private readonly listeners = new Set<() => void>();

  /** Calls `listener` when endless work has to end, which may be at once. Gives the way to undo that. */
  onDrain(listener: () => void): () => void {
    if (this.isDraining) listener();
    else this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  drain(): void {
    this.isDraining = true;
    for (const listener of this.listeners) listener();
    this.listeners.clear();
  }
}
