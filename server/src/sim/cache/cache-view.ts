import { formatAddress, formatExactTime } from "../declare/units";
import type { AddressCopy, HeldPacket } from "../kernel/component";
import { groupView, listView, valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { formatBytes, packetView } from "../ports/packet";
import type { BaseCache } from "./base-cache";
import { Source } from "./mshr";
import type { Mshr, TargetList } from "./mshr";
import { NO_ENTRY } from "./replacement/policy";
import { Line, NO_KEY } from "./tag-store";

export function inspectCache(cache: BaseCache): View[] {
  const { tags, mshrs, writeBuffer } = cache;
  const open = mshrs.inUse();
  const writes = writeBuffer.entries();
  const write = (index: number): View =>
    packetView(`ready ${formatExactTime(writes[index].readyAt)}`, writes[index].packet);
  return [
    valueView("blocked", cache.blocking.describe()),
    listView("sets", tags.sets, (set) => setView(cache, set), `${tags.validLines} of ${tags.scratch} lines valid`),
    listView("MSHRs", open.length, (index) => mshrView(cache, open[index]), `${open.length} of ${mshrs.capacity}`),
    listView("write buffer", writes.length, write, `${writes.length} of ${writeBuffer.capacity}`),
    cache.responses.view(),
    cache.snoopResponses.view(),
  ];
}

function setView(cache: BaseCache, set: number): View {
  const { tags } = cache;
  const slots = Array.from({ length: tags.ways }, (_, way) => set * tags.ways + way);
  return groupView(`set ${set}`, slots.map((slot) => tags.stateName(slot)).join(" "), () => {
    const notes = tags.policy.describeSet(set);
    return [...slots.map((slot) => lineView(cache, slot)), ...(notes === "" ? [] : [valueView("replacement", notes)])];
  });
}

function lineView({ tags, sim, events }: BaseCache, slot: number): View {
  const name = `way ${slot % tags.ways}`;
  const key = tags.keyIn(slot);
  if (key === NO_KEY) return valueView(name, "I");
  const address = tags.lineOf(key);
  const notes = tags.policy.describeEntry(slot);
  const view = groupView(name, `${tags.stateName(slot)} ${formatAddress(address)}`, () => [
    { ...valueView("address", formatAddress(address)), address },
    valueView("tag", formatAddress(Math.floor(address / (tags.sets * tags.lineSize)))),
    valueView("state", tags.stateName(slot)),
    valueView("age", formatExactTime(events.now - tags.insertedAt(slot))),
    valueView("ready", formatExactTime(tags.readyAt(slot))),
    valueView("references", tags.references(slot)),
    valueView("requestor", sim.requestors[tags.requestors[slot]].name),
    valueView("prefetched", tags.has(slot, Line.Prefetched)),
    valueView("secure", key !== address),
    ...(notes === "" ? [] : [valueView("replacement", notes)]),
    ...(sim.tracksData ? [valueView("data", formatBytes(tags.bytesOf(slot)))] : []),
  ]);
  return { ...view, address };
}

function mshrView({ tags }: BaseCache, mshr: Mshr): View {
  const address = tags.lineOf(mshr.key);
  const flags = {
    owning: mshr.isOwning,
    "held below": mshr.isHeldBelow,
    invalidate: mshr.mustInvalidate,
    downgrade: mshr.mustDowngrade,
  };
  const raised = Object.entries(flags).flatMap(([name, isSet]) => (isSet ? [name] : []));
  const state = mshr.isInFlight
    ? ["in flight", ...raised].join(", ")
    : `waiting, ready ${formatExactTime(mshr.readyAt)}`;
  const view = groupView(`MSHR ${mshr.index}`, `${formatAddress(address)} ${state}`, () => [
    targetsView("targets", mshr.targets),
    targetsView("deferred", mshr.deferred),
  ]);
  return { ...view, address };
}

function targetsView(name: string, list: TargetList): View {
  const targets = list.toArray();
  return listView(name, targets.length, (index) => {
    const { source, arrivedAt, packet } = targets[index];
    return packetView(`${source === Source.Snoop ? "snoop " : ""}since ${formatExactTime(arrivedAt)}`, packet);
  });
}

export function packetsHeldBy(cache: BaseCache): HeldPacket[] {
  const { memSide, sender } = cache;
  const inMshrs = cache.mshrs.inUse().flatMap((mshr) => {
    const wait = mshr.isInFlight || sender.awaitsRetry ? { waitsOn: memSide } : { due: mshr.readyAt };
    const targets = [...mshr.targets.toArray(), ...mshr.deferred.toArray()];
    return targets.map(({ packet }) => ({ packet, place: `MSHR ${mshr.index}`, ...wait }));
  });
  const inWriteBuffer = cache.writeBuffer.entries().map(({ packet, readyAt }) => ({
    packet,
    place: "the write buffer",
    ...(sender.awaitsRetry ? { waitsOn: memSide } : { due: readyAt }),
  }));
  return [...inMshrs, ...inWriteBuffer, ...cache.responses.heldPackets(), ...cache.snoopResponses.heldPackets()];
}

export function copiesIn({ tags, sim }: BaseCache, address: number): AddressCopy[] {
  return [false, true].flatMap((isSecure) => {
    const slot = tags.find(tags.keyAt(address, isSecure));
    if (slot === NO_ENTRY) return [];
    const place = `set ${Math.floor(slot / tags.ways)}, way ${slot % tags.ways}${isSecure ? ", secure" : ""}`;
    return [{ place, state: tags.stateName(slot), bytes: sim.tracksData ? tags.bytesOf(slot).slice() : undefined }];
  });
}
