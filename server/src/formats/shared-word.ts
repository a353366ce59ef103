/**
 * Sleeps until another thread has changed a word, and gives false if the time ran out first. Waking proves nothing by
 * itself: the notice of a change that this thread has seen already may come late.
 */
export function sleepWhile(words: Int32Array, index: number, value: number, limitMs = Infinity): boolean {
  while (Atomics.load(words, index) === value)
    if (Atomics.wait(words, index, value, limitMs) === "timed-out") return false;
  return true;
}
