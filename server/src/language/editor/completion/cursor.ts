import type { Description } from "../../resolve/description";
import type { Regions } from "../regions";
import type { Use, Uses } from "../uses";
import type { Offer } from "./offers";

/** Typed in at the cursor, so that there is a name there to ask about. */
export const STAND_IN = "x";

/** The word being typed, in the text with the stand-in. */
export interface Cursor extends Use {
  uses: Uses;
  regions: Regions;
  offset: number;
  /** The word up to the cursor. */
  typed: string;
  /** The line after the word. */
  rest: string;
  values: Description["values"];
}

/** Offers that replace a span of the text. */
export interface Completion {
  from: number;
  to: number;
  offers: Offer[];
}
