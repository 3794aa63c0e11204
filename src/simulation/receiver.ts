/** The receiving end of one flow: its reorder buffer, and the counts of what came out. */
export class Receiver {
  /** Packets handed to the core. */
  delivered = 0;
  /** Of those, the ones created in the measured window, and their latencies. */
  measured = 0;
  latencySum = 0;
  maxLatency = 0;
  /** Packets handed over during the measured window. */
  deliveredInWindow = 0;
  /** The most packets that needed the buffer at once. */
  maxHeld = 0;
  /** Packets dropped because the buffer was full. */
  overflowed = 0;
  duplicates = 0;
  private expected = 0;
  /** Creation cycle by sequence number; −1 for a dropped packet, which is skipped in its turn. */
  private readonly held = new Map<number, number>();

  constructor(
    private readonly capacity: number,
    private readonly window: { start: number; end: number },
  ) {}

  accept(sequence: number, created: number, now: number): void {
    const { held } = this;
    if (sequence < this.expected || (held.size > 0 && held.has(sequence))) {
      this.duplicates++;
    } else if (sequence > this.expected) {
      const isFull = held.size >= this.capacity;
      if (isFull) this.overflowed++;
      held.set(sequence, isFull ? -1 : created);
      this.maxHeld = Math.max(this.maxHeld, held.size);
    } else {
      this.deliver(created, now);
      while (held.size > 0 && held.has(this.expected)) {
        const next = held.get(this.expected) as number;
        held.delete(this.expected);
        this.deliver(next, now);
      }
    }
  }

  private deliver(created: number, now: number): void {
    this.expected++;
    if (created < 0) return;
    const { start, end } = this.window;
    this.delivered++;
    if (now >= start && now < end) this.deliveredInWindow++;
    if (created < start) return;
    this.measured++;
    this.latencySum += now - created;
    this.maxLatency = Math.max(this.maxLatency, now - created);
  }
}
