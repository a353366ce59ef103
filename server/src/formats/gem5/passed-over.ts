// What a gem5 config holds beyond our declarations. A parameter that a component declares is never looked up here.

const words = (text: string): string[] => text.trim().split(/\s+/);

const INERT_TYPES = new RegExp(
  `^(${words(`
    Root VoltageDomain SrcClockDomain DerivedClockDomain PowerState PowerDomain PowerModel MathExprPowerModel
    Thermal\\w+ DVFSHandler SubSystem RedirectPath StubWorkload SEWorkload \\w+Emu(Linux|FreeBSD) KvmVM
    IsaFake X86LocalApic \\w+Interrupts \\w+ISA \\w+Decoder \\w+MMU \\w+TLB \\w+[tT]ableWalker PMAChecker PMP
    ExeTracer InstDisassembler MemTraceProbe MemFootprintProbe StackDistProbe SimPoint ElasticTrace SimpleTrace
    MemChecker
  `).join("|")})$`,
);

/** Objects with no bearing on timing: power, tracing, and the translation and interrupts that a user program never waits for. */
export function isInertType(type: string): boolean {
  return INERT_TYPES.test(type);
}

const INERT_KEYS = new Set(
  words(`
    eventq_index clk_domain system sys power_model power_state default_p_state p_state_clk_gate_bins
    p_state_clk_gate_max p_state_clk_gate_min kvm_map conf_table_reported collect_stats
    cpu_id socket_id checker tracer decoder isa interrupts mmu itb dtb do_checkpoint_insts do_statistics_insts
    do_quiesce function_trace function_trace_start profile progress_interval pwr_gating_latency simpoint_start_insts
    syscallRetryLatency wait_for_remote_gdb activity backComSize forwardComSize numPhysCCRegs numPhysMatRegs
    numPhysVecPredRegs numPhysVecRegs smtCommitPolicy smtFetchPolicy smtIQPolicy smtIQThreshold smtLSQPolicy
    smtLSQThreshold smtNumFetchingThreads smtROBPolicy smtROBThreshold recvRespBufferSize recvRespMaxCachelines
    histBufferSize speculativePathLength
    uid euid gid egid pid ppid pgid release kvmInSE useArchPT zeroPages simpoint output errout
    move_contractions replace_expansions warmup_percentage block_size blk_size cache_size cache_associativity
    max_prefetch_requests_with_pending_translation tq_size max_outstanding_snoops max_routing_table_size
    disable_sanity_check qos_requestors qos_masters channels suppress_func_errors suppress_func_warnings
    point_of_unification progress_check
    iewToFetchDelay renameToFetchDelay iewToDecodeDelay bacToFetchDelay fetchTrapLatency mark_req_as_prefetch
  `),
);

/** A fetch-directed prefetcher inherits these filters, and then never looks at the cache's accesses. */
const ACCESS_FILTER = /^(on_\w+|prefetch_on_\w+|page_bytes|use_virtual_addresses)$/;

/** Keys that have no bearing on timing, or that only repeat what the system says elsewhere. */
export function isInertKey(type: string, key: string): boolean {
  return INERT_KEYS.has(key) || (type === "FetchDirectedPrefetcher" && ACCESS_FILTER.test(key));
}

/** Switches for things that we do not model, with the position in which they do nothing. */
export const ASSUMED_VALUES = new Map(
  words(`
    numThreads=1 numRobs=1 switched_out=false power_gating_on_idle=false needsTSO=false recvRespThrottling=false
    max_insts_all_threads=0 max_insts_any_thread=0 max_miss_count=0 throttle_control_percentage=0 input=cin cwd=.
    stream_gen=none in_addr_map=true writeable=true null=false use_default_range=false percent_atomic=0
    qos_priorities=1 qos_priority_escalation=false qos_q_policy=fifo qos_syncro_scheduler=false
    speculativeHistUpdate=true LSQCheckLoads=true use_virtual_addresses=false numUseAltOnNa=1
  `).map((pair) => pair.split("=") as [string, string]),
);

/** Parts that are built into their owner here, with the one class that each may have. */
export const BUILT_IN_PARTS = new Map([
  ["table_indexing_policy", "StridePrefetcherHashedSetAssociative"],
  ["btbIndexingPolicy", "BTBSetAssociative"],
  ["btbReplPolicy", "LRURP"],
  ["SSITIndexingPolicy", "SetAssociative"],
  ["SSITReplPolicy", "LRURP"],
]);
