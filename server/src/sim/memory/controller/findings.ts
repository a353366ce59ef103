import type { Finding, ResultContext } from "../../declare/spec";
import { formatBandwidth, formatCount, formatPercent, formatTime, TICKS_PER_SECOND } from "../../declare/units";
import type { ResolvedNode } from "../../system/resolved";

type Context = ResultContext<unknown>;
type Stat = (name: string) => number;

/** Fewer bursts than this say nothing about a channel. */
const ENOUGH_BURSTS = 200;

/** Says what limits a channel: its bus, its banks, or whatever feeds it. */
export function controllerFindings(context: Context, media: readonly { node: ResolvedNode }[]): Finding[] {
  const { stat, simTicks, node } = context;
  const load = stat("busyTicks") / simTicks;
  if (stat("readBursts") + stat("writeBursts") < ENOUGH_BURSTS || stat("busBytes") === 0) return [];
  const bandwidth = formatBandwidth((stat("busBytes") / simTicks) * TICKS_PER_SECOND);
  const usage = `${bandwidth}, ${formatPercent(load)} of its ${formatBandwidth(stat("peakBandwidth"))} peak`;
  if (load > 0.7) return [{ message: `The channel's data bus is the limit: it carried ${usage}.`, weight: load }];

  const refused = (stat("numRdRetry") + stat("numWrRetry")) / (stat("readReqs") + stat("writeReqs"));
  const waits = media.flatMap((medium): Finding[] => {
    const own: Stat = (name) => stat(`${medium.node.path.slice(node.path.length + 1)}.${name}`);
    const waiting = own("totMemAccLat") - own("totDeviceLat") - own("totBusLat");
    const share = waiting / own("totMemAccLat");
    if (!(share > 0.5) && !(refused > 0.1 && own("busBytes") > 0)) return [];
    const evidence =
      share > 0.5
        ? `Reads queued for ${formatTime(waiting / own("readBursts"))} on average`
        : `Full queues refused ${formatCount(stat("numRdRetry") + stat("numWrRetry"))} requests`;
    const message = `${evidence} while the channel carried ${usage}: ${causeOfWaiting(context, medium.node, own)}.`;
    return [{ message, param: "dram", weight: 0.9 * Math.min(1, Math.max(share || 0, refused)) }];
  });
  if (waits.length > 0 || load > 0.4) return waits;
  const message = `The channel has bandwidth to spare: it carried ${usage}, so the pace is set by what feeds it.`;
  return [{ message, weight: 0.1 }];
}

function causeOfWaiting({ stat, graph }: Context, medium: ResolvedNode, own: Stat): string {
  const bursts = own("readBursts") + own("writeBursts");
  const banks = (medium.params.banks_per_rank as number) * (medium.params.ranks_per_channel as number);
  const loads = Array.from({ length: banks }, (_, bank) => own(`perBankBursts::${bank}`));
  const heaviest = loads.reduce((most, load) => Math.max(most, load));
  if (heaviest / bursts > 3 / banks) {
    const share = formatPercent(heaviest / bursts);
    return `bank ${loads.indexOf(heaviest)} of ${banks} took ${share} of the bursts, which another addr_mapping may spread`;
  }
  if (!graph.isA(medium, "DRAMInterface")) {
    return `each NVM bank is busy for tREAD or tWRITE at a time, and there are only ${banks}`;
  }
  const behindRefresh = own("readsBehindRefresh");
  const waiting = own("totMemAccLat") - own("totDeviceLat") - own("totBusLat");
  if ((behindRefresh * (medium.params.tRFC as number)) / 2 > waiting / 2) {
    return `${formatPercent(behindRefresh / own("readBursts"))} of them were caught behind a refresh`;
  }
  const misses = 1 - (own("readRowHits") + own("writeRowHits")) / bursts;
  if (misses > 0.5) return `${formatPercent(misses)} of the bursts had to open a row, and banks can only open so many`;
  const turns = stat("numReadWriteTurnArounds") + stat("numWriteReadTurnArounds");
  if (bursts / turns < 40) return `the bus turned between reads and writes every ${formatCount(bursts / turns)} bursts`;
  return "the likely cause is that requests come in clumps for a few banks at a time";
}
