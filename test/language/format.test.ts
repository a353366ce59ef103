import assert from "node:assert/strict";
import { format } from "../../server/src/language/format";
import { parse } from "../../server/src/language/syntax/parse";
import { Source } from "../../server/src/language/syntax/source";
import { SKETCH } from "./support";

const formatted = (text) => format(parse(new Source("a.uncore", text, "/")));

describe("the formatter", () => {
  it("leaves a tidy file alone, whatever its line ends", () => {
    for (const text of [SKETCH, SKETCH.replaceAll("\n", "\r\n"), ""]) assert.equal(formatted(text), text);
  });

  it("settles spacing and indentation, and keeps comments and line breaks", () => {
    const untidy = `

##   Doc.  
module  M ( a,b=-1 ){ # why

port out
      g [ a*2 ] :Gen{states=[
Idle{ },  # first
            Linear{range=0 .. 2 GiB,x=1..}#second
]}



g[ * ].port
->out
if not a{x=-( 1-2 )}
else{y=if a then[1]else[2]}
   # last

}`;
    const tidy = `##   Doc.
module M(a, b = -1) {  # why
  port out
  g[a * 2]: Gen { states = [
    Idle {},                             # first
    Linear { range = 0..2GiB, x = 1.. }  #second
  ] }

  g[*].port
    -> out
  if not a { x = -(1 - 2) }
  else { y = if a then [1] else [2] }
  # last
}
`;
    assert.equal(formatted(untidy), tidy);
    assert.equal(formatted(tidy), tidy);
  });

  it("does not touch a file with a syntax error", () => assert.equal(formatted("system { a = = 1 }"), undefined));
});
