import type { IndexEntry, Page } from "../reference/page";

/** Both cover the built-in types and those that the workspace's descriptions have imported. */
export interface ReferenceRequests {
  "uncore/referenceIndex": (params: Record<never, never>) => IndexEntry[];
  "uncore/referencePage": (params: { name: string }) => Page | null;
}
