/** A map that forgets its least recently used entry when it is full. */
export class RecentMap<T> {
  /** Least recently used first. */
  private readonly entries = new Map<string, T>();
  private readonly capacity: number;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  get(key: string): T | undefined {
    const value = this.entries.get(key);
    if (value !== undefined) this.set(key, value);
    return value;
  }

  set(key: string, value: T): void {
    this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > this.capacity) {
      const [leastRecent] = this.entries.keys();
      this.entries.delete(leastRecent);
    }
  }
}
