import { groupBy } from "../../results/order";
import { emptyBlock, flatText, isBlock } from "./block";
import type { Block, Value } from "./block";

export interface Merged {
  common: Block;
  /** For each block, the settings in which it differs, by dotted path. */
  own: Map<string, Value>[];
}

/** Ways to write an element's own number as `index`: a channel's share, or a file such as gen2.cfg. */
const BY_INDEX: ((text: string, index: number) => string)[] = [
  (text, index) => (text === String(index) ? "index" : text),
  (text, index) => text.replaceAll(`, match = ${index})`, ", match = index)"),
  (text, index) => text.replace(new RegExp(`^("[^"]*\\D)${index}(\\.[.a-z]+")$`), '$1" + index + "$2'),
];

/** One text that gives each element its own value, if there is one. */
function byIndex(values: (Value | undefined)[]): string | undefined {
  if (!values.every((value) => typeof value === "string")) return undefined;
  return BY_INDEX.map((rewrite) => values.map(rewrite)).find((texts) => new Set(texts).size === 1)?.[0];
}

/** Splits blocks of one shape into what they share and what is left of each. In an array, `index` tells them apart. */
export function mergeBlocks(blocks: Block[], isArray: boolean): Merged {
  const common = { ...emptyBlock(blocks[0].type), wires: blocks[0].wires };
  const own = blocks.map(() => new Map<string, Value>());

  function descend(step: string, inner: Block[]): Block {
    // Inside an inner array, `index` is that array's.
    const merged = mergeBlocks(inner, isArray && !step.endsWith("[*]"));
    merged.own.forEach((settings, index) =>
      settings.forEach((value, path) => own[index].set(`${step}.${path}`, value)),
    );
    return merged.common;
  }

  function share(sources: Map<string, Value>[], shared: Map<string, Value>): void {
    for (const name of new Set(sources.flatMap((settings) => [...settings.keys()]))) {
      const values = sources.map((settings) => settings.get(name));
      const [first] = values;
      if (isBlock(first) && values.every((value) => isBlock(value) && value.type === first.type)) {
        shared.set(name, descend(name, values as Block[]));
        continue;
      }
      const general = isArray ? byIndex(values) : undefined;
      if (general !== undefined) {
        shared.set(name, general);
        continue;
      }
      // One that leaves a parameter at its default has no value to put in the shared one's place.
      const alike = values.includes(undefined) ? [] : groupBy(values as Value[], flatText);
      const usual = alike.find((group) => 2 * group.length > blocks.length) ?? [];
      if (usual.length > 0) shared.set(name, usual[0]);
      values.forEach((value, index) => value === undefined || usual.includes(value) || own[index].set(name, value));
    }
  }

  share(
    blocks.map(({ settings }) => settings),
    common.settings,
  );
  for (const { name } of blocks[0].members) {
    const members = blocks.map((block) => block.members.find((member) => member.name === name)!);
    const block = descend(
      name.replace(/\[\d+\]$/, "[*]"),
      members.map((member) => member.block),
    );
    // An inner array's exceptions must come after what is set for all its elements, so none is shared.
    members.forEach(({ exceptions }, index) => exceptions.forEach((value, path) => own[index].set(path, value)));
    common.members.push({ name, block, comments: members.flatMap(({ comments }) => comments), exceptions: new Map() });
  }
  return { common, own };
}
