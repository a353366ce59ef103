import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { Component } from "../../kernel/component";
import { Priority, SimEvent } from "../../kernel/events";
import type { Output } from "../../kernel/host";
import { notState } from "../../kernel/snapshot";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { interconnectExample } from "../interconnect";
import type { Network } from "./network";

const profileSpec = defineComponent("InterconnectProfile", {
  category: "monitor",
  brief: "Samples a network's traffic and channel use over time, into text files in the run's folder.",
  doc: `Each row covers the cycles since the one before, and the first is all zeros. Fields are separated by semicolons.

    - \`interconnectSendProfile.txt\`: grants of data, instruction and coherence messages. Upgrades and answers between caches are coherence.
    - \`interconnectChannelProfile.txt\`: each channel's use as a share of the interval.
    - \`interconnectChannelExplanation.txt\`: what each channel and interface is.

    An IdealInterconnect has no channels, so it gets only the first. If a system has several profiles, each file's name
    starts with its profile's.`,
  params: {
    interconnect: param.reference("The network to sample.", "Network", { main: true }),
    traceStartTick: param.time("When the first sample is taken.", { default: 0 }),
    interval: param.cycles("Time between samples, in the network's cycles.", { default: 250_000, min: 1, main: true }),
    traceSends: param.flag("Write the send profile.", { default: true }),
    traceChannelUtil: param.flag("Write the channel profile and its explanation.", { default: true }),
  },
  example: interconnectExample(
    "Butterfly",
    "\n  profile: InterconnectProfile { interconnect = net, interval = 10000 }",
  ),
  seeAlso: ["Butterfly", "SplitTransBus"],
});

export class InterconnectProfile extends Component<typeof profileSpec> {
  static readonly spec = profileSpec;

  private readonly network = this.part<Network>(this.params.interconnect);
  private readonly sampling = new SimEvent(() => this.sample(), Priority.Observe);
  private sendFile: Output | null = null;
  private channelFile: Output | null = null;
  /** The network's counts at the previous sample. */
  private sends: Float64Array | null = null;
  private use: Float64Array | null = null;

  override startup(): void {
    const { network, params } = this;
    if (params.traceSends) {
      this.sendFile = this.open("SendProfile", [
        "Clock Cycle;Data Sends;Instruction Sends;Coherence Sends;Total Sends",
      ]);
    }
    if (params.traceChannelUtil && network.channelCount > 0) {
      const names = Array.from(network.channelUse, (_, channel) => `Channel ${channel}`);
      this.channelFile = this.open("ChannelProfile", [["Clock Cycle", ...names].join("; ")]);
      this.open("ChannelExplanation", network.describeChannels());
    }
    const start = network.clock.cycles(Math.max(params.traceStartTick, this.events.now));
    this.sampling.isBackground = true;
    this.events.schedule(this.sampling, start * network.clock.period);
  }

  override inspect(): View[] {
    return [valueView("next sample in cycle", this.network.clock.cycles(this.sampling.when))];
  }

  private open(name: string, lines: string[]): Output {
    const { graph, host } = this.sim;
    const prefix = graph.ofType("InterconnectProfile").length > 1 ? `${graph.shortName(this.node)}.` : "";
    const file = notState(host.createOutput(`${prefix}interconnect${name}.txt`));
    file.write(`${lines.join("\n")}\n`);
    return file;
  }

  private sample(): void {
    const { clock, transport, channelUse } = this.network;
    const { interval } = this.params;
    const since = (now: Float64Array, before: Float64Array | null): number[] =>
      Array.from(now, (count, index) => count - (before ?? now)[index]);
    const sends = since(transport.sends, this.sends);
    const shares = since(channelUse, this.use).map((cycles) => Number((cycles / interval).toPrecision(6)));
    this.sendFile?.write(`${[clock.cycle, ...sends, sends[0] + sends[1] + sends[2]].join(";")}\n`);
    this.channelFile?.write(`${[clock.cycle, ...shares].join(";")}\n`);
    this.sends = transport.sends.slice();
    this.use = channelUse.slice();
    this.events.schedule(this.sampling, clock.edge(interval));
  }
}
