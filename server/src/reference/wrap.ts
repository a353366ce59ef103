/** Joins items into lines of at most `width`, where they fit. A line that is broken keeps its separator's marks. */
export function wrap(items: string[], separator: string, width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.pop();
    if (last === undefined) lines.push(item);
    else if (last.length + separator.length + item.length <= width) lines.push(last + separator + item);
    else lines.push(last + separator.trimEnd(), item);
  }
  return lines;
}
