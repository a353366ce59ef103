// Writes lookups.txt.gz: a program that looks up random keys in a table of 192 KiB, and updates one entry in five.
import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

const TABLE = 0x100000;
const ENTRY_BYTES = 64;
const ENTRIES = (192 * 1024) / ENTRY_BYTES;
const LOOKUPS = 40_000;

const lines = ["# Random lookups in a table of 192 KiB. Made by make-lookups.mjs."];
for (let lookup = 0, key = 1; lookup < LOOKUPS; lookup++) {
  key = (key * 48271) % 0x7fffffff;
  lines.push(`${lookup % 5 === 4 ? "w" : "r"} 0x${(TABLE + ENTRY_BYTES * (key % ENTRIES)).toString(16)}`);
}
writeFileSync(new URL("lookups.txt.gz", import.meta.url), gzipSync(`${lines.join("\n")}\n`, { level: 9 }));
