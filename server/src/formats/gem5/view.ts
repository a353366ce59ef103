// A config as a system to look at, not to run: nothing is refused, and what we do not model keeps gem5's class name.
import type { Catalog } from "../../sim/declare/catalog";
import { DEFAULT_CLOCK } from "../../sim/kernel/system";
import { completeSystem } from "../../sim/system/complete";
import type { Link, ResolvedNode, ResolvedSystem } from "../../sim/system/resolved";
import { clockPeriod, inTreeOrder, parentPath, referent } from "./config";
import type { Gem5Config, Gem5Object } from "./config";
import { convertConfig, convertKnownObjects } from "./convert";
import { namePresets } from "./describe/defaults";
import { portName } from "./links";
import { exactType } from "./nearest";
import { isInertKey, isInertType } from "./passed-over";
import { isSystem, refusalOf } from "./refusals";
import { portsOf } from "./wires";

const REQUEST_PORT = /master|mem_side|request|cache_port|out_port|^dma$|^default$/;
const RESPONSE_PORT = /slave|cpu_side|respon|in_port|^pio$/;

export function viewConfig(config: Gem5Config, catalog: Catalog): ResolvedSystem {
  if (refusalOf(config) !== undefined) return viewForeign(config, catalog);
  const { system } = convertConfig(config, catalog);
  namePresets(completeSystem(system, catalog));
  for (const node of system.nodes) {
    // A stand-in lends its figures, but is shown under the name of what really ran.
    const object = config.objects.get(node.path);
    if (object !== undefined && !isSystem(object) && !exactType(catalog, object.type)) node.preset = object.type;
  }
  return system;
}

function viewForeign(config: Gem5Config, catalog: Catalog): ResolvedSystem {
  const links = [...portLinks(config, catalog), ...rubyLinks(config)];
  const shown = [...new Set(links.flatMap(({ from, to }) => [from.node, to.node]))].map((path) =>
    config.objects.get(path)!,
  );
  const known = convertKnownObjects(config, catalog, shown);
  namePresets(completeSystem(known, catalog));
  const paths = new Set(known.nodes.map(({ path }) => path));
  const foreign = shown.filter(({ path }) => !paths.has(path)).map((object) => foreignNode(config, object));
  return { ...known, nodes: [known.nodes[0], ...inTreeOrder([...known.nodes.slice(1), ...foreign])], links };
}

function foreignNode(config: Gem5Config, object: Gem5Object): ResolvedNode {
  const ports = portsOf(config, object);
  const isPlain = (key: string, first = ""): boolean =>
    !ports.has(key) && !isInertKey(object.type, key) && !config.objects.has(first);
  const settings = [...object.settings].filter(([key, { items }]) => isPlain(key, items[0]));
  return {
    path: object.path,
    type: object.type,
    clock: clockPeriod(config, object) ?? DEFAULT_CLOCK,
    params: Object.fromEntries(settings.map(([key, { text }]) => [key, text])),
    set: Object.fromEntries(settings.map(([key, { origin }]) => [key, origin])),
    origin: object.origin,
  };
}

function portLinks(config: Gem5Config, catalog: Catalog): Link[] {
  const isShown = (object: Gem5Object): boolean => !isInertType(object.type) && !isSystem(object);
  /** 1 for a request port, -1 for a response port, 0 if its name does not tell. */
  const lean = (object: Gem5Object, key: string): number => {
    const spec = exactType(catalog, object.type);
    const role = spec?.ports[portName(spec, key) ?? ""]?.role;
    if (role !== undefined) return role === "request" ? 2 : -2;
    return REQUEST_PORT.test(key) ? 1 : RESPONSE_PORT.test(key) ? -1 : 0;
  };
  return [...config.objects.values()].filter(isShown).flatMap((object) =>
    [...portsOf(config, object)].flatMap(([key, peers]) =>
      peers.flatMap(({ object: peer, port }) => {
        const difference = lean(object, key) - lean(peer, port);
        const leads = difference === 0 ? object.path < peer.path : difference > 0;
        return leads && isShown(peer) ? [wire(object, key, peer, port)] : [];
      }),
    ),
  );
}

/** Ruby joins its parts by references. Its routers and their links are drawn as the one network that owns them. */
function rubyLinks(config: Gem5Config): Link[] {
  return [...config.objects.values()].flatMap((link) => {
    const controller = referent(config, link, "ext_node");
    const network = config.objects.get(parentPath(link.path));
    if (controller === undefined || network === undefined) return [];
    const sequencers = ["sequencer", "dma_sequencer"].flatMap((key) => referent(config, controller, key) ?? []);
    if (sequencers.length === 0) return [wire(network, "ext_links", controller, "network")];
    return [
      ...sequencers.map((sequencer) => wire(sequencer, "controller", controller, "sequencer")),
      wire(controller, "network", network, "ext_links"),
    ];
  });
}

function wire(from: Gem5Object, fromPort: string, to: Gem5Object, toPort: string): Link {
  const origin = (from.settings.get(fromPort) ?? from).origin;
  return { from: { node: from.path, port: fromPort }, to: { node: to.path, port: toPort }, origin };
}
