/** The newest version of the language, which a file may state as `uncore 1`. */
export const LANGUAGE_VERSION = 1;

/** Far above real use. They keep the editor quick whatever is typed. */
export const LIMITS = {
  /** Characters in one file. */
  fileSize: 1_000_000,
  /** Brackets, operators, modules or definitions inside one another. */
  nesting: 100,
  importDepth: 32,
  files: 256,
  arrayLength: 4096,
  /** Items in a list, or characters in a string. */
  valueLength: 65_536,
  /** Components, parts and module instances together. */
  components: 20_000,
  wires: 100_000,
  /** Values and statements worked out for one description. */
  steps: 1_000_000,
} as const;
