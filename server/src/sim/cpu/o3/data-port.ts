import { COMMAND_TRAITS, Trait } from "../../ports/commands";
import type { Cmd } from "../../ports/commands";
import { AtomicOp } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import type { BaseCPU } from "../base-cpu";
import type { Access } from "./access";
import type { O3Params } from "./o3-params";
import type { StatsUnder } from "./o3-stats";

/** The way to the data cache: so many loads and stores a cycle, and nothing after a refusal until the retry. */
export class DataPort {
  isRefused = false;
  loadsLeft: number;
  private storesLeft: number;
  private readonly loadPorts: number;
  private readonly storePorts: number;

  constructor(
    private readonly core: BaseCPU,
    params: O3Params,
    private readonly stats: StatsUnder<"lsq0">,
  ) {
    this.loadsLeft = this.loadPorts = params.cacheLoadPorts;
    this.storesLeft = this.storePorts = params.cacheStorePorts;
  }

  beginCycle(): void {
    this.loadsLeft = this.loadPorts;
    this.storesLeft = this.storePorts;
  }

  /** Sends the parts of an access that have not gone, low part first. Returns whether all have gone now. */
  send(access: Access, cmd: Cmd, atomicOp = AtomicOp.Swap): boolean {
    const { core } = this;
    const isStore = (COMMAND_TRAITS[cmd] & Trait.Write) !== 0;
    for (; access.unsent > 0; access.unsent--) {
      if (this.isRefused || (isStore ? this.storesLeft : this.loadsLeft) === 0) return false;
      const isSecond = access.unsent === 1 && access.firstSize < access.size;
      const size = isSecond ? access.size - access.firstSize : access.firstSize;
      const packet = core.newAccess(cmd, isSecond ? access.second : access.first, size, access.pc);
      const { id } = packet;
      packet.tag = access.tag;
      packet.atomicOp = atomicOp;
      if (isStore) fill(packet, access, isSecond);
      if (!core.dcachePort.sendRequest(packet)) {
        core.abandon(packet);
        this.isRefused = true;
        this.stats.blockedByCache.value++;
        return false;
      }
      if (isSecond) access.secondId = id;
      else access.firstId = id;
      if (isStore) this.storesLeft--;
      else this.loadsLeft--;
    }
    return true;
  }

  /** Takes a response into its access. Returns whether that is now complete; never if the access has disowned it. */
  receive(access: Access, packet: Packet): boolean {
    const isFirst = packet.id === access.firstId;
    if (!isFirst && packet.id !== access.secondId) {
      this.stats.ignoredResponses.value++;
      return false;
    }
    if (access.firstSize === access.size) {
      access.words[0] = packet.words[0];
      access.words[1] = packet.words[1];
    } else if (packet.is(Trait.Read)) {
      const offset = isFirst ? 0 : access.firstSize;
      for (let index = 0; index < packet.size; index++) access.bytes[offset + index] = packet.data[index];
    }
    return --access.unanswered === 0;
  }
}

function fill(packet: Packet, access: Access, isSecond: boolean): void {
  if (isSecond) {
    for (let index = 0; index < packet.size; index++) packet.data[index] = access.bytes[access.firstSize + index];
  } else {
    packet.words[0] = access.words[0];
    packet.words[1] = access.words[1];
  }
}
