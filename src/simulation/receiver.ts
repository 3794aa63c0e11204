import { Tally, type Window } from "./tally.js";

/** The receiving end of one flow: its reorder buffer, and the counts of what came out. */
export class Receiver extends Tally {
  /** Packets dropped because the buffer was full. */
  overflowed = 0;
  /** Told of each packet that is handed over. */
  onDelivery?: (now: number) => void;
  private expected = 0;
  /** Creation cycle by sequence number; −1 for a dropped packet, which is skipped in its turn. */
  private readonly held = new Map<number, number>();

  constructor(
    private readonly capacity: number,
    window: Window,
    isDetailed = false,
  ) {
    super(window, isDetailed);
  }

  accept(sequence: number, created: number, now: number): void {
    const { held } = this;
    if (sequence < this.expected || (held.size > 0 && held.has(sequence))) {
      this.duplicates++;
    } else if (sequence > this.expected) {
      const isFull = held.size >= this.capacity;
      if (isFull) this.overflowed++;
      held.set(sequence, isFull ? -1 : created);
      this.addOvertaking(created, held.size);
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
    if (created >= 0) this.addDelivery(created, now);
    this.onDelivery?.(now);
  }
}
