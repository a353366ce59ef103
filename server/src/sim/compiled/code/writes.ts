export const ANY_AREA = -1;
export const NO_AREA = -2;
export const ANY_HOLDER = -1;

let searches = 0;

/** The latest of the writes on the ways to some place in a function. Where ways meet, there is one that writes nothing. */
export class Write {
  searchedIn = 0;

  constructor(
    readonly time: number,
    readonly area: number,
    /** The object or array that it writes, if that is a constant. */
    readonly holder: number,
    readonly before: readonly Write[],
  ) {}
}

/** Whether the latest write, or one before it but after `time`, may have written to a holder's area. */
export function mayHaveChanged(
  latest: Write,
  area: number,
  holder: number,
  time: number,
  search = ++searches,
): boolean {
  for (let write = latest; write.time > time && write.searchedIn !== search; write = write.before[0]) {
    write.searchedIn = search;
    if (write.area === ANY_AREA) return true;
    if (write.area === area && (write.holder === holder || write.holder === ANY_HOLDER || holder === ANY_HOLDER))
      return true;
    for (let at = 1; at < write.before.length; at++)
      if (mayHaveChanged(write.before[at], area, holder, time, search)) return true;
  }
  return false;
}

export const NO_WRITES = new Write(0, NO_AREA, ANY_HOLDER, []);
