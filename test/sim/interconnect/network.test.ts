import assert from "node:assert/strict";
import { RouteBook } from "../../../server/src/sim/interconnect/network/butterfly";
import { ButterflyShape } from "../../../server/src/sim/interconnect/network/butterfly-shape";
import { Random } from "../../../server/src/sim/kernel/random";
import { replayMessages } from "../../support/network-bench";
import { problemsOf, rig } from "../../support/rig";

const four = { cores: 4, banks: 4 };
const fly = { type: "Butterfly", blocking: "bank", ...four };
const ideal = { type: "IdealInterconnect", blocking: "bank", ...four };
const delays = { arbitrationDelay: 5, transferDelay: 4 };
const message = (src, dst, request = 10) => ({ request, src, dst });
const cycles = (...replay) =>
  replayMessages(...replay)
    .results.map(({ grant, delivery }) => `${grant}/${delivery}`)
    .join(" ");
const blocked = (params) =>
  cycles(
    params,
    [message("c0", "b0"), message("c1", "b1", 17), message("c0", "b0", 18)],
    [{ bank: "b0", from: 16, until: 30 }],
  );

describe("networks", () => {
  // Grant and delivery cycles: alone, a pair, two-way, with a blocked bank; then a burst's last delivery.
  const cases = [
    ["a bus", { type: "SplitTransBus", ...four }, "15/19", "15/19 20/24", "15/19 20/24", "15/34 35/39 40/44", 2014],
    [
      "a pipelined bus",
      { type: "PipelinedBus", ...four },
      "15/19",
      "15/19 16/20",
      "15/20 15/19",
      "15/34 35/39 36/40",
      418,
    ],
    [
      "an ideal one with delay",
      { ...ideal, ...delays },
      "15/19",
      "15/19 15/19",
      "15/19 15/19",
      "15/30 22/26 30/34",
      19,
    ],
    ["an ideal one", ideal, "10/10", "10/10 10/10", "10/10 10/10", "10/10 17/17 30/30", 10],
    [
      "a 2-core butterfly",
      { ...fly, cores: 2, transferDelay: 2, switchDelay: 2 },
      "10/20",
      "10/20 11/21",
      "10/20 10/20",
      "10/30 17/27 30/40",
      219,
    ],
    ["a 4-core butterfly", { ...fly, switchDelay: 2 }, "10/20", "10/20 11/21", "10/20 10/20", "10/30 17/27 30/40", 219],
    ["an 8-core butterfly", { ...fly, cores: 8 }, "10/19", "10/19 11/20", "10/19 10/19", "10/30 17/26 30/39", 418],
  ];
  for (const [name, params, ...expected] of cases) {
    it(`time ${name}`, () => {
      const burst = Array.from({ length: 100 * params.cores }, (_, index) =>
        message(`c${index % params.cores}`, `b${(index % params.cores) % 4}`),
      );
      const actual = [
        cycles(params, [message("c0", "b0")]),
        cycles(params, [message("c0", "b0"), message("c1", "b1")]),
        cycles(params, [message("c0", "b0"), message("b1", "c1")]),
        blocked(params),
        Math.max(...replayMessages(params, burst).results.map(({ delivery }) => delivery)),
      ];
      assert.deepEqual(actual, expected);
    });
  }

  it("stop everything in global mode, until every bank is free", () => {
    assert.equal(blocked({ ...fly, switchDelay: 2, blocking: "global" }), "10/31 30/40 31/41");
    assert.equal(blocked({ ...ideal, ...delays, blocking: "global" }), "15/34 35/39 35/39");
    const blocks = [
      { bank: "b1", from: 1, until: 40 },
      { bank: "b2", from: 5, until: 20 },
    ];
    assert.equal(cycles({ ...ideal, blocking: "global" }, [message("c0", "b0")], blocks), "40/40");
  });

  it("block at the request that fills a bank, and resume after its retry", () => {
    const bench = rig(
      {
        cpu: { type: "ScriptedRequestor" },
        net: { type: "IdealInterconnect" },
        l2: { type: "Cache", size: 1024, assoc: 2, mshrs: 1 },
        mem: { type: "ScriptedResponder" },
      },
      ["cpu -> net -> l2 -> mem"],
    );
    const reads = [bench.get("cpu").read(0), bench.get("cpu").read(64)];
    bench.run();
    // The second read blocks the bank again at 33 ns, which holds up the first one's response until the next fill.
    assert.deepEqual([reads.map(({ doneAt }) => doneAt), bench.stat("net.num_set_blocked")], [[66_000, 67_000], 2]);
  });

  it("keep requests for one line in order, even when the older one is stuck", () => {
    const messages = [
      message("c0", "b1"),
      { ...message("c0", "b0"), line: 9 },
      { ...message("c1", "b0"), line: 9 },
      message("c2", "b0"),
    ];
    assert.equal(cycles(ideal, messages, [{ bank: "b1", from: 1, until: 30 }]), "30/30 30/30 30/30 10/10");
  });

  it("write a profile", () => {
    const profile = { type: "InterconnectProfile", interconnect: "system.net", interval: 20 };
    const messages = [message("c0", "b0", 1), message("i1", "b0", 1), message("c0", "c1", 21)];
    const { outputs } = replayMessages({ type: "SplitTransBus", ...four }, messages, [], { profile }).bench;
    assert.match(
      outputs.get("interconnectSendProfile.txt"),
      /^Clock Cycle;Data Sends;Instruction Sends;Coherence Sends;Total Sends\n0;0;0;0;0\n20;1;1;0;2\n40;0;0;1;1\n/,
    );
    assert.match(outputs.get("interconnectChannelProfile.txt"), /^Clock Cycle; Channel 0\n0;0\n20;0.4\n40;0.2\n/);
    assert.deepEqual(
      [...replayMessages(ideal, messages, [], { profile }).bench.outputs.keys()],
      ["interconnectSendProfile.txt"],
    );
  });

  const checked = (net, wires = []) => {
    const cpu = { type: "ScriptedRequestor" };
    const system = { a: cpu, b: cpu, net, bus: { type: "SystemXBar" }, mem: { type: "ScriptedResponder" } };
    return problemsOf(system, ["a -> net -> bus -> mem", wires[0] ?? "b -> net"]).map(({ code }) => code);
  };

  it("are checked", () => {
    assert.deepEqual(checked({ type: "Butterfly" }), []);
    assert.deepEqual(checked({ type: "Butterfly", width: 32 }), ["network-width"]);
    assert.deepEqual(checked({ type: "Butterfly", cores: 1 }), ["network-room"]);
    assert.deepEqual(checked({ type: "Butterfly", extraStages: 2 }), ["butterfly-shape"]);
    assert.deepEqual(checked({ type: "SplitTransBus", arbitrationDelay: 3 }), ["bus-delays"]);
    assert.deepEqual(checked({ type: "Butterfly" }, ["b -> bus"]), ["network-not-alone"]);
  });
});

describe("butterfly routes", () => {
  const shapeOf = (nodes, more) =>
    new ButterflyShape({ cores: nodes - 1, banks: 1, radix: 2, banksPerNode: 1, extraStages: 0, ...more });
  const routes = (shape, ...pairs) => {
    const book = new RouteBook(shape);
    return pairs.map(([from, to]) => (book.book(from, to, 0) ? [...book.route] : null));
  };
  const granted = (shape, pairs) => routes(shape, ...pairs).filter(Boolean).length;

  it("follow the destination's digits", () => {
    assert.deepEqual(routes(shapeOf(4), [1, 3]), [[1, 5, 11]]);
    assert.deepEqual(routes(shapeOf(8), [0, 4], [1, 5], [7, 1]), [[0, 9, 20, 28], null, [7, 14, 18, 25]]);
    assert.deepEqual(routes(shapeOf(16), [5, 14]), [[5, 21, 45, 61, 78]]);
    assert.deepEqual(routes(shapeOf(16, { radix: 4 }), [5, 14]), [[5, 23, 46]]);
  });

  it("use extra stages to avoid each other", () => {
    assert.deepEqual(routes(shapeOf(8, { extraStages: 1 }), [0, 4], [1, 5]), [
      [0, 8, 17, 28, 36],
      [1, 9, 19, 30, 37],
    ]);
    assert.equal(
      granted(
        shapeOf(8, { extraStages: 2 }),
        [0, 1, 2, 3].map((core) => [core, 4 + core]),
      ),
      4,
    );
  });

  it("run along the drawn wiring", () => {
    const shape = shapeOf(27, { radix: 3, extraStages: 1 });
    const wiring = shape.wiring();
    for (let pair = 0; pair < 27 * 27; pair++) {
      const [from, to] = [pair % 27, Math.floor(pair / 27)];
      const ends = routes(shape, [from, to])[0].map((channel) => wiring[channel]);
      assert.deepEqual([from, ...ends.map((end) => end.to)], [...ends.map((end) => end.from), to]);
    }
  });

  it("pass 4 of 16 for a rotation, and 8 for bit reversal or identity", () => {
    const reverse = (node) => parseInt([...node.toString(2).padStart(4, "0")].reverse().join(""), 2);
    const permutations = [(node) => ((node << 1) | (node >> 3)) & 15, reverse, (node) => node];
    const all = [...Array(16).keys()];
    assert.deepEqual(
      permutations.map((to) =>
        granted(
          shapeOf(16),
          all.map((node) => [node, to(node)]),
        ),
      ),
      [4, 8, 8],
    );
  });

  for (const [nodes, rate] of [
    [4, 0.628],
    [8, 0.548],
    [16, 0.492],
  ]) {
    it(`accept ${rate} of a uniform full load on ${nodes} nodes`, () => {
      const random = new Random(1);
      const book = new RouteBook(shapeOf(nodes));
      const order = [...Array(nodes).keys()];
      const rounds = 20_000;
      let accepted = 0;
      for (let cycle = 0; cycle < rounds; cycle++) {
        for (let place = 0; place < nodes; place++) {
          const other = random.draw(place, nodes - 1);
          [order[place], order[other]] = [order[other], order[place]];
          if (book.book(order[place], random.draw(0, nodes - 1), cycle)) accepted++;
        }
      }
      assert.ok(Math.abs(accepted / rounds / nodes - rate) <= 0.005, `accepted ${accepted / rounds / nodes}`);
    });
  }
});
