// Pages on the things that components are made of, which no description names.

export interface Concept {
  name: string;
  brief: string;
  /** Markdown. */
  doc: string;
  synonyms: string[];
  /** Tables of names and their meanings, by title. */
  terms: Record<string, Record<string, string>>;
  /** A type named here, and all that extend it, link back. */
  seeAlso: string[];
}

const port: Concept = {
  name: "Port",
  brief: "One end of a wire, through which a component hands packets to its neighbour.",
  doc: `A wire joins a **request port**, on the side of the cores, to a **response port**, on the side of memory.
    \`l1 -> bus\` joins the cache's \`mem_side\` to one of the crossbar's \`cpu_side_ports\`. Requests go down the wire;
    responses and snoops come up it. A wire has no delay and no storage: every tick is spent inside some component.

    Handing over a \`Packet\` is a call that the receiver answers at once with yes or no:

    1. If it accepts, the packet is its own, and the sender must not touch it again.
    2. If it refuses, the sender keeps the packet and sends nothing more on that port.
    3. A receiver that refused owes a **retry**, which it sends when it has room. The sender then tries again.

    This is how congestion travels. A full memory queue refuses the crossbar, the crossbar refuses the cache, the cache
    runs out of MSHRs and refuses the core. To find a bottleneck, follow the refusals down to the first component that
    is not itself being refused. A retry that is owed and never sent is a deadlock, which the watchdog reports.`,
  synonyms: [
    "RequestPort",
    "ResponsePort",
    "MasterPort",
    "SlavePort",
    "wire",
    "retry",
    "back-pressure",
    "flow control",
  ],
  terms: {
    "Kinds of access": {
      timing:
        "A request and its response are separate events, with queues and contention between them. Results come from these.",
      atomic: "One call does the whole access and returns an estimate of its latency. It warms caches quickly.",
      functional:
        "Reads or writes the newest bytes wherever they are, in no time and with no trace. System calls and the debugger use it.",
    },
    Operations: {
      sendRequest: "Offers a request to the component below. False means that it was refused.",
      sendResponse: "Offers a response to the component above, never from within the call that brought the request.",
      sendRetry: "Invites the component above to offer its refused request again.",
      sendResponseRetry: "Invites the component below to offer its refused response again.",
      sendSnoop: "Shows another cache's request to the caches above. It cannot be refused.",
      peerRanges: "The addresses that are served below, from which a crossbar learns its routes.",
    },
  },
  seeAlso: ["Packet", "PacketQueue", "CommMonitor", "SimpleMemobj", "BaseXBar"],
};

const packet: Concept = {
  name: "Packet",
  brief: "A request, a snoop or a response on its way between components.",
  doc: `A packet has a command, an address and a size, and carries bytes if anything in the system looks at them. The
    component that serves a request turns the same packet into the response, which retraces the request's path.

    A core's request ends at the first cache. If it misses, it waits in an \`MSHR\`, and the cache sends a new packet for
    the whole line. That packet keeps the \`id\` of the access that caused it, so one access can be followed to memory.

    A crossbar does not hold a packet for its latency. It passes it on at once and adds the time to \`headerDelay\` and
    \`payloadDelay\`. The next component that keeps the packet waits that much longer, and zeroes them.`,
  synonyms: ["message", "request", "response", "command", "MemCmd"],
  terms: {
    Commands: {
      ReadReq: "A requestor reads some bytes.",
      WriteReq: "A requestor writes some bytes.",
      ReadSharedReq: "A cache wants a line to read, and will accept it dirty.",
      ReadCleanReq: "A cache wants a line to read, and cannot keep it dirty.",
      ReadExReq: "A cache wants a line to write, so all other copies must go.",
      UpgradeReq: "A cache has the line and wants only permission to write it.",
      InvalidateReq: "A cache is about to write the whole line, so it needs permission and no data.",
      WritebackDirty: "An evicted line that memory does not have yet. It gets no response.",
      WritebackClean: "An unchanged line, offered to a mostly exclusive cache below.",
      CleanEvict: "Says, without data, that an unchanged line has left, so that snoop filters can forget it.",
    },
  },
  seeAlso: ["Port", "CacheLine", "CommMonitor"],
};

const packetQueue: Concept = {
  name: "PacketQueue",
  brief: "Packets waiting to leave by one port, each at its own tick.",
  doc: `A component models a latency by working out its answer now and queueing it for later: a cache that finds a hit
    queues the response for two cycles on. The queue wakes when its first packet is due and offers it to the \`Port\`.

    - Packets leave in order of their due ticks, and those due together in order of arrival. A quick hit can thus pass
      the response to an earlier miss. A queue can be told never to reorder packets for one address.
    - At most one packet leaves in a tick.
    - When the first packet is refused, all behind it wait too, until the retry comes.

    A packet queue stands for a pipeline, not for a buffer, so it never refuses and has no size to set. Its owner limits
    what enters it, as a cache does with its MSHRs. If 65,536 packets gather in one, something feeds it faster than it
    can ever empty, and the run ends with a message that says where.`,
  synonyms: ["QueuedResponsePort", "QueuedRequestPort", "response queue", "RespPacketQueue", "ReqPacketQueue"],
  terms: {
    Operations: {
      push: "Queues a packet to leave at a tick. On a queued port this is `respondAt` or `requestAt`.",
      retry: "The peer has room again: offers the first packet once more.",
      visit: "Shows a functional access the queued packets, which may hold the only copy of some bytes.",
    },
  },
  seeAlso: ["Port", "Packet", "BaseCache", "MemCtrl"],
};

const mshr: Concept = {
  name: "MSHR",
  brief: "A miss status holding register: one line that a cache is fetching, and all that waits for it.",
  doc: `MSHRs let a cache go on working during a miss. The first miss to a line takes a free MSHR, which sends one request
    down. Later misses to that line send nothing: they join the MSHR as **targets**, and count as \`demandMshrHits\`. When
    the line arrives, the targets are served in order and the MSHR is free again.

    The cache **blocks**, refusing even hits, while all its \`mshrs\` are in use or one of them has \`tgts_per_mshr\`
    targets. \`blockedCycles::no_mshrs\` and \`blockedCycles::no_targets\` say for how long.

    The number of MSHRs caps a cache's bandwidth, whatever lies below. Each brings one line in one miss latency, so 16
    MSHRs, 64-byte lines and misses of 80 ns allow 16 × 64 B / 80 ns = 12.8 GB/s. If misses are slow because memory is
    saturated, more MSHRs only make them slower.

    A write cannot be served by a line that was fetched for reading and may arrive shared. If the request has already
    left, the write is **deferred**, with all targets after it, and asks again after the fill. A snoop that is ordered
    after the miss also waits as a target, so that it sees the line as the earlier targets leave it.`,
  synonyms: [
    "miss status holding register",
    "miss queue",
    "line fill buffer",
    "non-blocking",
    "memory-level parallelism",
  ],
  terms: {
    "Life of a miss": {
      allocate: "The tag look-up fails, and no MSHR has the line. The request is due after `tag_latency`.",
      send: "The MSHR's request is accepted below. Until then, new targets can still change what it asks for.",
      join: "Another request for the line becomes a target.",
      fill: "The response evicts a victim, if need be, and takes its way.",
      serve: "Each target gets its response, after `response_latency`.",
    },
  },
  seeAlso: ["BaseCache", "CacheLine", "BasePrefetcher"],
};

const cacheLine: Concept = {
  name: "CacheLine",
  brief: "The unit that caches store, move and keep coherent: `cache_line_size` bytes, with a tag and a state.",
  doc: `An address has three parts. Its low bits are the **offset** in the line, the next bits choose a **set**, and the
    rest are the **tag**. A line may be in any of its set's \`assoc\` ways, so a cache has \`size / (assoc × line size)\`
    sets. With 32KiB, 8 ways and 64-byte lines there are 64 sets, and address 0x12345 has offset 0x05, set 0x0d and tag
    0x12. Addresses 4KiB apart then share a set, and nine of them evict one another however empty the cache is.

    A valid line has two flags. **Writable** means that no other cache has a copy, apart from those on the same path to
    memory. **Dirty** means that this cache must answer for the line, and write it back when it leaves. Their four
    combinations, with invalid, are the MOESI states.

    Coherence is kept for whole lines. Two cores that write different bytes of one line take it from each other at every
    write, which is **false sharing**.`,
  synonyms: ["CacheBlk", "block", "tag", "set", "way", "MOESI", "coherence state", "false sharing"],
  terms: {
    States: {
      M: "Modified: writable and dirty. Another cache's read makes it O.",
      O: "Owned: dirty, but others may have copies. It answers their reads, and a write needs an upgrade.",
      E: "Exclusive: writable and clean. A write makes it M with no message, and another cache's read makes it S.",
      S: "Shared: may only be read. A write needs an upgrade.",
      I: "Invalid: the way is empty. Another cache's write leaves every state here.",
    },
  },
  seeAlso: ["BaseCache", "MSHR", "ReplacementPolicy", "SnoopFilter"],
};

export const CONCEPTS: readonly Concept[] = [port, packet, packetQueue, mshr, cacheLine];
