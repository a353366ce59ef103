/** What generators and trace players need from the host. */
export type TraceHost = object;
