import type { Gem5Config, Gem5Object, Setting } from "./config";

export interface Peer {
  object: Gem5Object;
  port: string;
  /** Its place in the peer's list, which is 0 unless that is a vector port. */
  index: number;
}

/**
 * The far ends of a port, in order, or undefined if the setting is not a port.
 * Nothing marks a port in config.ini, but only a port's value names another setting that names it back.
 */
export function peersOf(config: Gem5Config, object: Gem5Object, key: string, setting: Setting): Peer[] | undefined {
  const peers: Peer[] = [];
  for (const [ownIndex, item] of setting.items.entries()) {
    // The path of a child reads like a port of its parent's that is joined to itself.
    const end = config.objects.has(item) ? undefined : parseEnd(item);
    const peer = end && config.objects.get(end.path);
    const back = end && parseEnd(peer?.settings.get(end.port)?.items[end.index] ?? "");
    if (!end || !peer || back?.path !== object.path || back.port !== key || back.index !== ownIndex) return undefined;
    peers.push({ object: peer, port: end.port, index: end.index });
  }
  return peers.length > 0 ? peers : undefined;
}

/** An object's connected ports. */
export function portsOf(config: Gem5Config, object: Gem5Object): Map<string, Peer[]> {
  const ports = new Map<string, Peer[]>();
  for (const [key, setting] of object.settings) {
    const peers = setting.text.includes(".") ? peersOf(config, object, key, setting) : undefined;
    if (peers !== undefined) ports.set(key, peers);
  }
  return ports;
}

function parseEnd(text: string): { path: string; port: string; index: number } | undefined {
  const match = /^([-\w.]+)\.(\w+)(?:\[(\d+)\])?$/.exec(text);
  return match ? { path: match[1], port: match[2], index: Number(match[3] ?? 0) } : undefined;
}
