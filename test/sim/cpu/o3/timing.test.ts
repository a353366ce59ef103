import assert from "node:assert/strict";
import { encode } from "../../../support/riscv-encoding";
import { load, NOP, op, perTurn, store, times } from "./cores";

const SHORT_NOP = 0x0001;
const FENCED = 3 << 25;
const jump = (imm, rd = "zero") => encode("jal", { rd, imm });
const returnTo = (rs1 = "ra") => encode("jalr", { rs1 });
const toNextLine = [jump(64), ...times(15, NOP)];
const amoAdd = op("amoadd.d", "a0", "a4", "zero");
/** Calls the next instruction but one, which returns somewhere else. */
const MISPREDICTED_RETURN = [jump(8, "ra"), NOP, op("auipc", "ra"), op("addi", "ra", "ra", 0, 16), returnTo(), NOP];

const branchPred = { type: "BranchPredictor", conditionalBranchPred: { type: "TAGE" }, requiresBTBHit: true };
const SLOW_L1I = { l1i0: { tag_latency: 2, data_latency: 2 } };

describe("O3CPU's cycles for a turn of a loop", () => {
  /** A body, then its cycles on the default core, with an L1I that hits in 2, and with the decoupled front end. */
  const LOOPS = {
    "nothing: one taken branch a cycle": [[], 1],
    "chained adds": [times(4, op("add", "a5", "a5", "a5")), 4],
    "chained multiplies": [times(4, op("mul", "a5", "a5", "a5")), 4 * 3],
    "four divides on two unpipelined units": [times(4, op("div", "a0", "a4", "a5")), 2 * 20],
    "chained fused multiply-adds": [
      times(4, encode("fmadd.d", { rd: "fa0", rs1: "fa0", rs2: "fa1", rs3: "fa1" })),
      4 * 5,
    ],
    "chained loads": [times(4, load("ld", "a3", 0, "a3")), 4 * (1 + 2)],
    "a forwarded store": [[store("sd", "a5", 64), load("ld", "a5", 64)], 1 + 2],
    "a store that must leave before a wider load": [[store("sw", "a5", 64), load("ld", "a5", 64)], 9],
    "jumps to three new lines": [times(3, ...toNextLine), 4, 8],
    "two taken branches, two chained ops and a mispredicted return": [MISPREDICTED_RETURN, 2 + 2 + 8],
    "a jump, a call and a return": [[jump(8), returnTo(), jump(-4, "ra")], 4],
    "a compressed call": [
      [jump(8), returnTo(), op("auipc", "a0"), op("addi", "a0", "a0", 0, -4), 0x9502, SHORT_NOP],
      4,
    ],
    "a fence": [[encode("fence") | 0x0ff00000], 6],
    "a CSR read": [[op("csrrs", "a0", "zero", 0, 1)], 13],
    "an atomic add": [[amoAdd], 8],
    "an atomic add between fences": [[amoAdd | FENCED], 6 + 8 + 6],
    "load-reserved and store-conditional": [[op("lr.d", "a0", "a4"), op("sc.d", "a1", "a4", "a0")], 17.7],
    "a system call": [[op("addi", "a7", "zero", 0, 172), encode("ecall")], 30],
  };
  for (const [name, [body, cycles, withSlowL1i = cycles]] of Object.entries(LOOPS)) {
    it(name, () => {
      const measured = [
        perTurn(body, { branchPred }),
        perTurn(body, { branchPred }, SLOW_L1I),
        perTurn(body, { branchPred, decoupledFrontEnd: true }),
      ];
      assert.deepEqual(measured, [cycles, withSlowL1i, cycles]);
    });
  }

  it("grows with each delay on the way round a misprediction", () => {
    for (const delay of ["fetchToDecodeDelay", "decodeToRenameDelay", "iewToCommitDelay", "commitToFetchDelay"]) {
      assert.equal(perTurn(MISPREDICTED_RETURN, { branchPred, [delay]: 3 }), 12 + 2, delay);
    }
  });

  it("is set by the narrowest stage", () => {
    const independent = times(10, op("add", "a0", "a4", "a5"));
    for (const stage of ["fetch", "decode", "issue", "wb", "commit"]) {
      assert.equal(perTurn(independent, { [`${stage}Width`]: 2 }), 12 / 2, stage);
    }
  });

  it("is set by the ports to the cache", () => {
    assert.equal(perTurn(times(4, store("sd", "a5", 64)), { cacheStorePorts: 1 }), 4);
    assert.equal(perTurn([store("sd", "a5", 60)], { cacheStorePorts: 1 }), 2);
  });

  it("makes each store wait for the last one's answer under TSO", () => {
    assert.equal(perTurn(times(4, store("sd", "a5", 64)), { needsTSO: true }), 4 * 2);
  });

  it("serves each class from the queue that has its unit", () => {
    const queueOf = (...FUList) => ({ type: "IQUnit", fuPool: { type: "FUPool", FUList } });
    const others = ["FP_ALU", "FP_MultDiv", "RdWrPort"].map((type) => ({ type }));
    const instQueues = [queueOf({ type: "IntALU" }, ...others), queueOf({ type: "IntMultDiv", count: 1 })];
    assert.equal(perTurn(times(2, op("div", "a0", "a4", "a5")), { instQueues }), 2 * 20);
  });
});

describe("O3CPU's store sets", () => {
  /** The store's address waits for a multiply, so the load could go first. */
  const lateStoreThenLoad = (offset) => [
    op("mul", "a3", "a4", "a5"),
    store("sw", "a5", 64, "a3"),
    load("lw", "a0", offset),
  ];

  it("hold a load back once it has overtaken a store to its chunk, even with no byte in common", () => {
    assert.equal(perTurn(lateStoreThenLoad(72), {}, {}, "MemDepUnit__0.conflictingLoads"), 1);
    assert.equal(perTurn(lateStoreThenLoad(72), {}, {}, "iew.memOrderViolationEvents"), 0);
    assert.equal(perTurn(lateStoreThenLoad(72), { LSQDepCheckShift: 2 }, {}, "MemDepUnit__0.conflictingLoads"), 0);
    assert.equal(perTurn(lateStoreThenLoad(80), {}, {}, "MemDepUnit__0.conflictingLoads"), 0);
  });

  it("let it happen again when they are cleared", () => {
    assert.equal(perTurn(lateStoreThenLoad(64), { store_set_clear_period: 0 }, {}, "resteers::memoryOrder"), 1);
  });
});
