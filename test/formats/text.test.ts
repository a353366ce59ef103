import assert from "node:assert/strict";
import { dirname } from "node:path";
import { decodeText, readTextFile, splitLines } from "../../server/src/formats/text";
import { assertInputError, scratchFile } from "../support/trace-files";

describe("text files", () => {
  const text = "size = 32KiB # café\r\n";

  it("decodes UTF-8 and UTF-16, with or without a mark", () => {
    for (const marked of [text, `\ufeff${text}`]) {
      const encodings = [Buffer.from(marked), Buffer.from(marked, "utf16le"), Buffer.from(marked, "utf16le").swap16()];
      for (const bytes of encodings) assert.equal(decodeText(bytes), text);
    }
  });

  it("splits at every kind of line end", () => assert.deepEqual(splitLines("a\r\nb\rc\nd"), ["a", "b", "c", "d"]));

  it("names the cause when a file cannot be read", () => {
    const file = scratchFile(text);
    assertInputError(() => readTextFile(`${file}.absent`), /no such file/);
    assertInputError(() => readTextFile(dirname(file)), /a folder/);
    assertInputError(() => readTextFile(file, 8), /may have 8B/);
    assertInputError(() => readTextFile(scratchFile(Buffer.alloc(8))), /not a text file/);
  });
});
