import { param } from "../../declare/params";
import { defineComponent, definePreset } from "../../declare/spec";
import type { PartSettings, Preset } from "../../declare/spec";
import { Component } from "../../kernel/component";
import type { ComponentContext } from "../../kernel/component";
import { OP_CLASS_NAMES, OpClass } from "../isa/instruction";
import { coreExample } from "../predict/example";

/** The classes that need a unit. */
export const UNIT_CLASSES = OP_CLASS_NAMES.slice(OpClass.IntAlu);

const example = coreExample(`instQueues = IQUnit {
      numEntries = 48
      fuPool = FUPool {
        FUList = [
          IntALU { count = 3 },
          FUDesc { opList = [OpDesc { opClass = IntMult, opLat = 4 }, OpDesc { opClass = IntDiv, opLat = 12, pipelined = false }] },
          FP_ALU, FP_MultDiv, RdWrPort { count = 2 },
        ]
      }
    }`);

const opDescSpec = defineComponent("OpDesc", {
  category: "core",
  brief: "One class of operation that a functional unit can do, and how long it takes.",
  doc: `An op that depends on this one can issue \`opLat\` cycles after it. A load's time in the cache comes on top.
    Within one pool a class takes the longest time that any unit gives it, and is pipelined only if all say so.`,
  params: {
    opClass: param.choice("The class of operation.", UNIT_CLASSES, { main: true }),
    opLat: param.cycles("Time from issue to the result.", { default: 1, min: 1, max: 1000, main: true }),
    pipelined: param.flag("The unit takes another op in the next cycle. If false, it is held for all of `opLat`.", {
      default: true,
      main: true,
    }),
  },
  example,
  seeAlso: ["FUDesc"],
});

const fuDescSpec = defineComponent("FUDesc", {
  category: "core",
  brief: "Some number of like functional units.",
  doc: `Each unit starts at most one op a cycle, of any class in its \`opList\`. The presets \`IntALU\`, \`IntMultDiv\`,
    \`FP_ALU\`, \`FP_MultDiv\` and \`RdWrPort\` make up the default pool.`,
  synonyms: ["functional unit", "execution port"],
  params: {
    count: param.count("How many there are.", { default: 1, min: 0, max: 64, main: true }),
    opList: param.list(param.object("What each can do.", "OpDesc", { main: true })),
  },
  example,
  seeAlso: ["FUPool", "OpDesc"],
});

const fuPoolSpec = defineComponent("FUPool", {
  category: "core",
  brief: "The functional units that one instruction queue issues to.",
  doc: "A ready op issues when a unit for its class is free. Units that share a class take turns.",
  params: {
    FUList: param.list(param.object("The kinds of unit.", "FUDesc", { main: true }), {
      default: ["IntALU", "IntMultDiv", "FP_ALU", "FP_MultDiv", "RdWrPort"],
    }),
  },
  example,
  seeAlso: ["IQUnit", "FUDesc"],
});

const iqUnitSpec = defineComponent("IQUnit", {
  category: "core",
  brief: "An instruction queue: where ops wait for their operands, with the units that serve it.",
  doc: `A core has one, or several for a split scheduler. Dispatch puts an op in the first that has room and a unit for
    its class. An op leaves when it issues, but a load or store only when it writes back.`,
  synonyms: ["issue queue", "scheduler", "reservation station"],
  params: {
    numEntries: param.count("Ops that it holds.", { default: 64, max: 4096, main: true }),
    fuPool: param.object("Its functional units.", "FUPool", { default: "FUPool", main: true }),
  },
  example,
  seeAlso: ["O3CPU", "FUPool"],
});

export class OpDesc extends Component<typeof opDescSpec> {
  static readonly spec = opDescSpec;
}

export class FUDesc extends Component<typeof fuDescSpec> {
  static readonly spec = fuDescSpec;

  readonly operations = this.params.opList.map((path) => this.part<OpDesc>(path));
}

export const NO_UNIT = 0;

export class FUPool extends Component<typeof fuPoolSpec> {
  static readonly spec = fuPoolSpec;

  /** The op classes that it can start, as bits. */
  classes = 1 << OpClass.No_OpClass;
  readonly latencies = new Int32Array(OP_CLASS_NAMES.length).fill(1);
  /** For each class, how long an op holds its unit. */
  private readonly holds: Int32Array;
  /** The units of class n are `members[starts[n]]` up to `members[starts[n + 1]]`, and `turns[n]` is the next to try. */
  private readonly members: Int32Array;
  private readonly starts = new Int32Array(OP_CLASS_NAMES.length + 1);
  private readonly turns: Int32Array;
  private readonly freeAt: Float64Array;

  constructor(context: ComponentContext) {
    super(context);
    const units = this.params.FUList.map((path) => this.part<FUDesc>(path)).flatMap((kind) =>
      Array.from({ length: kind.params.count }, () => kind.operations.map((operation) => operation.params)),
    );
    const members: number[] = [];
    this.holds = Int32Array.from(OP_CLASS_NAMES, (name, opClass) => {
      const offers = units.flatMap((operations, unit) =>
        operations.filter((operation) => operation.opClass === name).map((operation) => ({ unit, ...operation })),
      );
      this.starts[opClass + 1] = members.push(...offers.map((offer) => offer.unit));
      this.latencies[opClass] = Math.max(1, ...offers.map((offer) => offer.opLat));
      if (offers.length > 0) this.classes |= 1 << opClass;
      return offers.every((offer) => offer.pipelined) ? 1 : this.latencies[opClass];
    });
    this.members = Int32Array.from(members);
    this.turns = this.starts.slice();
    this.freeAt = new Float64Array(units.length);
  }

  /** Takes a unit for an op and returns its latency, or NO_UNIT if all are busy. */
  claim(opClass: OpClass, cycle: number): number {
    const start = this.starts[opClass];
    const end = this.starts[opClass + 1];
    let turn = this.turns[opClass];
    for (let left = end - start; left > 0; left--) {
      const unit = this.members[turn];
      turn = turn + 1 === end ? start : turn + 1;
      if (this.freeAt[unit] > cycle) continue;
      this.freeAt[unit] = cycle + this.holds[opClass];
      this.turns[opClass] = turn;
      return this.latencies[opClass];
    }
    return NO_UNIT;
  }
}

export class IQUnit extends Component<typeof iqUnitSpec> {
  static readonly spec = iqUnitSpec;

  readonly pool = this.part<FUPool>(this.params.fuPool);
}

function unitPreset(name: string, brief: string, count: number, latencies: Record<string, number>): Preset {
  const opList = Object.entries(latencies).map(([opClass, opLat]): PartSettings => ({
    type: "OpDesc",
    values: { opClass, opLat, pipelined: !/Div|Sqrt/.test(opClass) },
  }));
  return definePreset(name, fuDescSpec, brief, { count, opList });
}

const READS = { MemRead: 1, FloatMemRead: 1 };
const WRITES = { MemWrite: 1, FloatMemWrite: 1 };

export const unitPresets = [
  unitPreset("IntALU", "Six units for integer arithmetic and branches, in one cycle.", 6, { IntAlu: 1 }),
  unitPreset("IntMultDiv", "Two units that multiply in 3 cycles, and divide, unpipelined, in 20.", 2, {
    IntMult: 3,
    IntDiv: 20,
  }),
  unitPreset("FP_ALU", "Four units that add, compare and convert floating-point numbers in 2 cycles.", 4, {
    FloatAdd: 2,
    FloatCmp: 2,
    FloatCvt: 2,
  }),
  unitPreset("FP_MultDiv", "Two floating-point multipliers, which also divide and take roots, unpipelined.", 2, {
    FloatMult: 4,
    FloatMultAcc: 5,
    FloatMisc: 3,
    FloatDiv: 12,
    FloatSqrt: 24,
  }),
  unitPreset("RdWrPort", "Four ports for loads and stores.", 4, { ...READS, ...WRITES }),
  unitPreset("ReadPort", "One port for loads.", 1, READS),
  unitPreset("WritePort", "One port for stores.", 1, WRITES),
];
