/** What programs need from the host. */
export type ProgramHost = object;
