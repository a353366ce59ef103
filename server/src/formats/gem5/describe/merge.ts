import { groupBy } from "../../results/order";
import { emptyBlock, flatText, isBlock } from "./block";
import type { Block, Value } from "./block";

export interface Merged {
  common: Block;
  /** For each block, the settings in which it differs, by dotted path. */
  own: Map<string, Value>[];
}

/** Splits blocks of one shape into what they share and what is left of each. */
export function mergeBlocks(blocks: Block[]): Merged {
  const common = { ...emptyBlock(blocks[0].type), wires: blocks[0].wires };
  const own = blocks.map(() => new Map<string, Value>());

  function descend(step: string, inner: Block[]): Block {
    const merged = mergeBlocks(inner);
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
