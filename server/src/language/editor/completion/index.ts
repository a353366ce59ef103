import { Problems } from "../../problems";
import type { Description } from "../../resolve/description";
import { Program } from "../../resolve/program";
import { Uses } from "../uses";
import { STAND_IN } from "./cursor";
import type { Completion, Cursor } from "./cursor";
import { paths, units } from "./literals";
import type { Offer } from "./offers";
import { members, settings, statementStarts } from "./statements";
import { argumentNames, types, values } from "./values";
import { wireEnds } from "./wires";

export function complete(description: Description, offset: number): Completion {
  const { source } = description.program.main;
  const line = source.text.slice(source.lineStarts[source.lineAt(offset)], offset).slice(-200);
  // A synonym such as next-line is one word while it is typed.
  const hyphenated = /(?<=[:=[,]\s*)[a-zA-Z]\w*(?:-\w*)+$/.exec(line)?.[0];
  const asOneWord = hyphenated === undefined ? undefined : completeAt(description, offset, hyphenated);
  return asOneWord?.offers.some(({ filter }) => filter) ? asOneWord : completeAt(description, offset);
}

function completeAt({ program, values }: Description, offset: number, hyphenated = ""): Completion {
  const { file, text } = program.main.source;
  const edited =
    text.slice(0, offset - hyphenated.length) + hyphenated.replaceAll("-", "_") + STAND_IN + text.slice(offset);
  const uses = new Uses(new Program(file, edited, program.files, program.catalog, new Problems()));
  const use = uses.at(offset);
  if (use === undefined || use.leaf.to <= offset) return { from: offset, to: offset, offers: [] };
  const { kind, from, to } = use.leaf;
  const [rest] = /^.*/.exec(edited.slice(to, to + 100))!;
  const cursor: Cursor = {
    ...use,
    uses,
    regions: uses.regions,
    offset,
    typed: edited.slice(from, offset),
    rest,
    values,
  };
  if (kind === "string") return paths(cursor);
  const offers = kind === "number" ? units(cursor) : withoutIdleSynonyms(names(cursor), cursor.typed);
  return { from, to: to - STAND_IN.length, offers };
}

function names(cursor: Cursor): Offer[] {
  const { want, after, region, regions } = cursor;
  if (after) return members(cursor, after);
  switch (want.for) {
    case "statement":
      return statementStarts(cursor);
    case "setting":
      return settings(cursor, regions.subjectOf(region), true);
    case "type":
      return types(cursor);
    case "wire":
      return wireEnds(cursor, want.role);
    case "argument":
      return argumentNames(cursor, true);
    case "value":
      return [...values(cursor), ...argumentNames(cursor, false)];
    default:
      return [];
  }
}

/** Another name for a thing is worth one line once it is being typed, and only if the usual name is not. */
function withoutIdleSynonyms(offers: Offer[], typed: string): Offer[] {
  const plain = (text: string): string => text.toLowerCase().replace(/[_ ]/g, "-");
  const isTyped = (text: string): boolean => plain(text).startsWith(plain(typed));
  return offers
    .filter(({ filter, label }) => filter === undefined || (isTyped(filter) && !isTyped(label)))
    .filter(({ filter, label }, index, kept) => !(filter && kept[index - 1].filter && kept[index - 1].label === label));
}
