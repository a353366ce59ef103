/** The custom DAP event whose body is `{ picture: Picture | null }`. Null says that the run has moved on. */
export const PICTURE_EVENT = "uncore/picture";

/** A request's stay in one component. Times are in ticks. */
export interface Leg {
  node: string;
  start: number;
  end: number;
  /** The part in which only a latency held it. For the rest it waited for its turn, a retry or another request. */
  service: number;
  /** The packet that left, or is about to. */
  packet: string;
  /** The components that it was handed to as the stay ended. */
  next: string[];
}

export interface PacketInFlight {
  node: string;
  place: string;
  packet: string;
  /** Whether it serves the request that the debugger has stopped at. */
  isCurrent: boolean;
}

/** What the topology shows of a paused run. */
export interface Picture {
  file: string;
  now: number;
  packets: PacketInFlight[];
  /** Packets beyond those listed. */
  unlisted: number;
  hop?: { from: string; to: string; packet: string };
  request?: { title: string; legs: Leg[] };
}
