import type { HeldPacket } from "../kernel/component";
import type { MemoryMode } from "../kernel/system";
import type { View } from "../kernel/view";
import type { Packet } from "../ports/packet";

/**
 * One way of running a core's thread. A core has its own model, and phases put simpler ones in its place:
 * the thread, ports and statistics stay with the core.
 */
export interface CoreModel {
  /** Called once, when the ports are bound, with the mode that it will run in. */
  init?(mode: MemoryMode): void;
  /**
   * The thread can run: take its registers and begin at the next clock edge, counting the present tick.
   * Called at the start, for a woken or new thread, and after every drain.
   */
  start(): void;
  /** The thread sleeps or has ended, by its own system call or another thread's. Responses may still come. */
  stop(): void;
  /** Stop at the next boundary between instructions. `start` is not called until the drain is over. */
  beginDrain(): void;
  /** Nothing is in flight or scheduled, and the thread holds the architectural state. */
  isDrained(): boolean;
  fetchResponse(packet: Packet): boolean;
  dataResponse(packet: Packet): boolean;
  fetchRetry(): void;
  dataRetry(): void;
  /** Another core invalidates or writes a line. The reservation has been dealt with. */
  lineLost(address: number): void;
  /** Copies the committed registers into the thread, if they are kept elsewhere. Must not change what happens next. */
  publishRegisters?(): void;
  /** Brings what it counts lazily up to now. */
  updateStats?(): void;
  heldPackets(): HeldPacket[];
  inspect?(): View[];
}
