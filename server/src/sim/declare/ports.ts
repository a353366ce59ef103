interface PortOptions {
  /** Takes any number of wires, numbered in the order they are joined. */
  vector?: boolean;
  /** May be left unconnected. */
  optional?: boolean;
  /** Joined only when a wire names it, as a crossbar's `default` is. */
  namedOnly?: boolean;
  formerNames?: readonly string[];
}

export interface PortSpec extends PortOptions {
  role: "request" | "response";
  doc: string;
}

export const port = {
  /** Sends requests, towards memory. */
  request: (doc: string, options?: PortOptions): PortSpec => ({ role: "request", doc, ...options }),
  /** Receives requests. */
  response: (doc: string, options?: PortOptions): PortSpec => ({ role: "response", doc, ...options }),
};
