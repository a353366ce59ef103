import { param } from "../../declare/params";
import { defineComponent, definePreset } from "../../declare/spec";
import type { PartSettings, Preset } from "../../declare/spec";
import { Component } from "../../kernel/component";
import type { ComponentContext } from "../../kernel/component";
import type { Int } from "../../kernel/numbers";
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

class Unit {
  // A field that starts from NaN is stored as a double from the first use.
  freeAt = NaN;

  constructor() {
    this.freeAt = 0;
  }
}

/** The units of one pool that serve one op class. A unit may be in several groups. */
export class UnitGroup {
  private turn = 0;

  constructor(
    readonly units: readonly Unit[],
    readonly latency: Int,
    /** How long an op keeps its unit. */
    private readonly hold: number,
  ) {}

  /** Takes the next free unit in turn, if there is one. */
  claim(cycle: number): boolean {
    const { units } = this;
    let { turn } = this;
    for (let left = units.length; left > 0; left--) {
      const unit = units[turn];
      turn = turn + 1 === units.length ? 0 : turn + 1;
      if (unit.freeAt > cycle) continue;
      unit.freeAt = cycle + this.hold;
      this.turn = turn;
      return true;
    }
    return false;
  }
}

export class FUPool extends Component<typeof fuPoolSpec> {
  static readonly spec = fuPoolSpec;

  /** By op class. Ops of no class need no unit, which one that is never held stands for. */
  readonly groups: readonly UnitGroup[];

  constructor(context: ComponentContext) {
    super(context);
    const offers = this.params.FUList.map((path) => this.part<FUDesc>(path))
      .flatMap((kind) => Array.from({ length: kind.params.count }, () => ({ kind, unit: new Unit() })))
      .flatMap(({ kind, unit }) => kind.operations.map(({ params }) => ({ unit, ...params })));
    const groupFor = (opClass: string): UnitGroup => {
      const own = offers.filter((offer) => offer.opClass === opClass);
      const latency = Math.max(1, ...own.map((offer) => offer.opLat));
      const units = own.map((offer) => offer.unit);
      return new UnitGroup(units, latency, own.every((offer) => offer.pipelined) ? 1 : latency);
    };
    this.groups = [new UnitGroup([new Unit()], 1, 0), ...UNIT_CLASSES.map(groupFor)];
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
