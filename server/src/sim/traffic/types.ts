import type { CatalogEntry } from "../declare/catalog";
import type { ComponentClass, ComponentSpec } from "../declare/spec";
import { Component } from "../kernel/component";
import * as states from "./generator/state-specs";
import { TrafficGen } from "./generator/traffic-gen";
import { CommMonitor } from "./monitor/comm-monitor";
import { TracePlayer } from "./player/trace-player";

/** A state is only settings: its generator reads them and does the work. */
function settingsOnly(spec: ComponentSpec): ComponentClass {
  return class extends Component {
    static readonly spec = spec;
  };
}

export const trafficTypes: CatalogEntry[] = [
  TrafficGen,
  TracePlayer,
  CommMonitor,
  ...[
    states.linearTrafficSpec,
    states.randomTrafficSpec,
    states.stridedTrafficSpec,
    states.hotSetTrafficSpec,
    states.zipfTrafficSpec,
    states.dramTrafficSpec,
    states.traceTrafficSpec,
    states.idleTrafficSpec,
    states.exitTrafficSpec,
  ].map(settingsOnly),
];
