import { compareView } from "./compare/view";
import { referenceView } from "./reference/view";
import type { ViewDefinition } from "./shell/view";
import { statisticsView } from "./statistics/view";
import { sweepView } from "./sweep/view";
import { topologyView } from "./topology/view";

/** In the order of their tabs. */
export const VIEWS: ViewDefinition[] = [topologyView, statisticsView, compareView, sweepView, referenceView];
