import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { clientOn } from "../lsp/client";
import { startUncore, uncore } from "../support/command-line";
import { scratch } from "../support/scratch";

const [UNTIDY, TIDY] = ["# é\r\nparam a=1", "# é\r\nparam a = 1\r\n"];

describe("uncore fmt", () => {
  it("rewrites files in their own encoding, and goes on past one that it cannot", () => {
    const latin = Buffer.from(UNTIDY, "latin1");
    const folder = scratch({
      bad: "param = = 1",
      latin,
      plain: UNTIDY,
      wide: Buffer.from(`\ufeff${UNTIDY}`, "utf16le"),
    });
    const { status, stderr } = uncore(folder, "fmt", "bad", "latin", "plain", "wide");
    assert.equal(status, 1);
    assert.match(stderr, /^bad:1:\d+: error: .*\nlatin: error: .*would lose characters\n$/);
    assert.deepEqual(readFileSync(join(folder, "latin")), latin);
    assert.equal(readFileSync(join(folder, "plain"), "utf8"), TIDY);
    assert.equal(readFileSync(join(folder, "wide"), "utf16le"), `\ufeff${TIDY}`);
  });

  it("only reports with --check", () => {
    const folder = scratch({ a: UNTIDY, b: TIDY });
    const { status, stderr } = uncore(folder, "fmt", "--check", "a", "b");
    assert.deepEqual([status, readFileSync(join(folder, "a"), "utf8")], [1, UNTIDY]);
    assert.match(stderr, /^a:2:1: error: [^\n]*\n$/);
  });
});

describe("uncore lsp --stdio", () => {
  it("serves until it is told to exit", async () => {
    const server = startUncore(scratch(), "lsp", "--stdio");
    const client = clientOn(server.stdout, server.stdin);
    assert.equal((await client.initialize()).serverInfo.name, "uncore");
    assert.equal((await client.open("untitled:a", "system { a: Nope }"))[0].code, "unknown-type");
    await client.connection.sendRequest("shutdown");
    await client.connection.sendNotification("exit");
    assert.deepEqual(await once(server, "exit"), [0, null]);
  });

  it("leaves when its editor vanishes", async () => {
    const server = startUncore(scratch(), "lsp", "--stdio");
    server.stdin.end();
    assert.deepEqual(await once(server, "exit"), [1, null]);
  });
});
