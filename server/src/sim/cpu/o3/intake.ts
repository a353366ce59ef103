import type { Counter } from "../../stats/values";

export const enum Status {
  Running,
  Idle,
  Squashing,
  Blocked,
  Unblocking,
  SerializeStall,
}

export const STATUS_LABELS = ["Running", "Idle", "Squashing", "Blocked", "Unblocking", "SerializeStall"];

/**
 * The input side of decode, rename or dispatch. A stage that cannot finish its input keeps the rest in a skid buffer and
 * stops its predecessor. It then draws on the buffer alone, and says go only when that is empty.
 */
export class Intake {
  /** The window position of the next op to work on. */
  next = 0;
  /** Ops that have arrived and are not done. */
  held = 0;
  stopsPredecessor = false;
  status: Status = Status.Idle;
  /** The count of whatever stopped the stage partway through this cycle. */
  obstacle: Counter | null = null;

  /** Takes this cycle's arrivals, and returns how many ops the stage may work on. */
  open(arrived: number, hearsSquash: boolean, isStalled: boolean): number {
    const buffered = this.held;
    this.held = buffered + arrived;
    this.obstacle = null;
    if (hearsSquash || isStalled) {
      this.status = hearsSquash ? Status.Squashing : Status.Blocked;
      this.stopsPredecessor = !hearsSquash || this.held > 0;
      return 0;
    }
    const isUnblocking = this.stopsPredecessor && buffered > 0;
    this.status = isUnblocking ? Status.Unblocking : this.held > 0 ? Status.Running : Status.Idle;
    this.stopsPredecessor = false;
    return isUnblocking ? buffered : this.held;
  }

  /** Ends a cycle in which `open` offered something. */
  close(done: number, mask: number): void {
    this.next = (this.next + done) & mask;
    this.held -= done;
    this.stopsPredecessor = this.held > 0;
  }

  /** A squash has dropped everything that it held. */
  restartAt(position: number): void {
    this.next = position;
    this.held = 0;
  }
}
