// A shared host's speed drifts from minute to minute, so benchmarks compare runs that follow each other.

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median, over some rounds, of what `second` measures against what `first` did just before. */
export async function medianRatio(
  first: () => number | Promise<number>,
  second: () => number | Promise<number>,
  rounds = 3,
) {
  const ratios = [];
  for (let round = 0; round < rounds; round++) {
    const base = await first();
    ratios.push((await second()) / base);
  }
  return medianWithRounds(ratios);
}

export function medianWithRounds(ratios: number[]) {
  return `${median(ratios).toFixed(2)} (rounds: ${ratios.map((ratio) => ratio.toFixed(2)).join(", ")})`;
}
