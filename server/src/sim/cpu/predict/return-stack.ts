import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatAddress } from "../../declare/units";
import { Component } from "../../kernel/component";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { BranchType } from "../isa/instruction";
import { NO_TARGET, StackUse } from "./branch";
import type { Branch } from "./branch";
import { branchUnitExample } from "./example";

const spec = defineComponent("ReturnAddrStack", {
  category: "predictor",
  brief: "Predicts returns by remembering the calls that led here.",
  doc: `A call pushes the address after it, and a return pops it. The stack is a ring, so calls nested deeper than
    \`numEntries\` overwrite the oldest addresses and the returns to those are mispredicted. A squash undoes pushes and
    pops, but an address overwritten by a wrong-path push is lost.`,
  synonyms: ["RAS", "return address stack"],
  params: { numEntries: param.count("Return addresses held.", { default: 16, max: 65536, main: true }) },
  stats: {
    pushes: stat.counter("Count", "Addresses pushed, also to undo a pop."),
    pops: stat.counter("Count", "Addresses popped, also to undo a push."),
    squashes: stat.counter("Count", "Pushes and pops undone."),
    used: stat.counter("Count", "Committed returns that popped an address."),
    correct: stat.counter("Count", "Those that were predicted correctly."),
    incorrect: stat.counter("Count", "Those that were not."),
  },
  example: branchUnitExample("ras = ReturnAddrStack { numEntries = 32 }"),
  seeAlso: ["BranchPredictor"],
});

export class ReturnAddrStack extends Component<typeof spec> {
  static readonly spec = spec;

  private readonly addresses = new Float64Array(this.params.numEntries).fill(NO_TARGET);
  private top = 0;

  /** Pushes for a call, or pops into `branch.poppedAddress` for a return. */
  apply(branch: Branch): void {
    if (branch.isCall) {
      branch.stackUse = StackUse.Pushed;
      this.push(branch.pc + branch.length);
    } else if (branch.type === BranchType.Return) {
      branch.stackUse = StackUse.Popped;
      branch.poppedAddress = this.addresses[this.top];
      this.pop();
    }
  }

  undo(branch: Branch): void {
    if (branch.stackUse === StackUse.None) return;
    if (branch.stackUse === StackUse.Pushed) this.pop();
    else this.push(branch.poppedAddress);
    this.stats.squashes.value++;
  }

  commit(branch: Branch): void {
    if (branch.stackUse !== StackUse.Popped) return;
    this.stats.used.value++;
    (branch.corrected ? this.stats.incorrect : this.stats.correct).value++;
  }

  override inspect(): View[] {
    const { addresses, top } = this;
    const row = (depth: number): View => {
      const address = addresses.at(top - depth)!;
      return valueView(depth === 0 ? "top" : String(depth), address === NO_TARGET ? "empty" : formatAddress(address));
    };
    return [listView("addresses", addresses.length, row)];
  }

  private push(address: number): void {
    this.top = this.top + 1 === this.addresses.length ? 0 : this.top + 1;
    this.addresses[this.top] = address;
    this.stats.pushes.value++;
  }

  private pop(): void {
    this.top = (this.top === 0 ? this.addresses.length : this.top) - 1;
    this.stats.pops.value++;
  }
}
