import "./topology.css";
import { fileName } from "../../../server/src/protocol/labels";
import type { SystemSource, Topology } from "../../../server/src/protocol/topology";
import { JourneyStrip } from "../debug/journey";
import { paintPackets } from "../debug/packets";
import { h, setChildren } from "../dom";
import type { Child } from "../dom";
import { host } from "../host";
import { welcome } from "../shell/welcome";
import type { Change, Store } from "../shell/store";
import type { View, ViewDefinition } from "../shell/view";
import { iconButton } from "../toolkit";
import { exportSvg } from "../widgets/export-svg";
import { emptyState } from "../widgets/parts";
import { paintActivity } from "./activity";
import { addressMap } from "./address-map";
import { diagramOf, largestOpenArray } from "./diagram";
import type { Box, Frame } from "./diagram";
import { boxResults, describeBox } from "./inspector";
import { layOut } from "./layout";
import { ARROWS, declaredAt, neighbourOf } from "./navigation";
import { Scene } from "./scene";
import { SidePanel } from "./side-panel";
import { Viewport } from "./viewport";

export const topologyView: ViewDefinition = {
  id: "topology",
  title: "Topology",
  create: (store) => new TopologyView(store),
};

/** ELK would hold the page still for many seconds over more. */
const MOST_BOXES = 600;
const ZOOM_STEP = 1.25;
const PAN_STEP = 60;
const KEYS = "Arrows move, Enter shows the source, Space folds, plus and minus zoom, 0 fits, Shift and arrows pan.";

class TopologyView implements View {
  readonly element: HTMLElement;
  private readonly viewport = new Viewport();
  private readonly side = new SidePanel(() => this.closeSide());
  private readonly message = h("div", { class: "message" });
  private readonly journey = new JourneyStrip();
  private readonly footer = h("div", { class: "footer" });
  private readonly results = h("div", { class: "results" });
  private topology: Topology | null = null;
  private scene: Scene | undefined;
  /** The user's choices of what is open, over `allOpen`, over each thing's default. */
  private readonly opened = new Map<string, boolean>();
  private allOpen: boolean | undefined;
  private selected: string | undefined;
  private largestOpen = largestOpenArray(window.innerWidth);
  private showsMap = false;
  private loads = 0;
  private shownSource = "";

  constructor(private readonly store: Store) {
    const { viewport } = this;
    const tools = h(
      "div",
      { class: "tools", role: "toolbar", "aria-label": "Topology" },
      iconButton("plus", "Zoom in", () => viewport.zoom(ZOOM_STEP)),
      iconButton("minus", "Zoom out", () => viewport.zoom(1 / ZOOM_STEP)),
      iconButton("fit", "Fit to view", () => viewport.fit()),
      h("hr"),
      iconButton("unfold", "Unfold all", () => this.openAll(true)),
      iconButton("fold", "Fold all", () => this.openAll(false)),
      h("hr"),
      iconButton("map", "Address map", () => this.toggleMap()),
      iconButton("save", "Export as SVG", () => this.export()),
    );
    viewport.element.ariaLabel = `The system's components and wires. ${KEYS}`;
    viewport.element.addEventListener("click", (event) => this.click(event.target as Element));
    viewport.element.addEventListener("keydown", (event) => this.press(event) && event.preventDefault());
    const bar = h("div", { class: "topology-bar" }, tools, this.footer);
    const stage = h("div", { class: "stage" }, bar, viewport.element, this.journey.element, this.message);
    this.element = h("div", { class: "topology" }, stage, this.side.element);
    window.addEventListener("resize", () => {
      const before = this.largestOpen;
      this.largestOpen = largestOpenArray(window.innerWidth);
      if (this.scene && this.largestOpen !== before) void this.draw();
    });
  }

  show(): void {
    void this.load();
  }

  update(change: Change): void {
    if (change === "subject" || change === "description") void this.load();
    else if (change === "cursor") this.markCursor();
    else if (change === "run" || change === "samples" || change === "picture") this.paint();
  }

  private get source(): SystemSource | undefined {
    const { file, run } = this.store.subject;
    return file !== undefined ? { file } : run !== undefined ? { run } : undefined;
  }

  private async load(): Promise<void> {
    const { source } = this;
    const load = ++this.loads;
    const topology = source && (await host.request("uncore/topology", source).catch((error: Error) => error));
    if (load !== this.loads) return;
    const isOther = this.shownSource !== (this.shownSource = JSON.stringify(source));
    if (isOther) {
      this.opened.clear();
      this.selected = this.allOpen = undefined;
      this.viewport.fit();
    }
    if (topology instanceof Error) return this.showMessage(emptyState("The system cannot be drawn", topology.message));
    // While the text is too broken to give a system, the last drawing stays.
    if (topology || isOther) this.topology = topology ?? null;
    await this.draw();
  }

  private async draw(): Promise<void> {
    const { topology } = this;
    const diagram =
      topology && diagramOf(topology, (key, usual) => this.opened.get(key) ?? this.allOpen ?? usual, this.largestOpen);
    if (!diagram || diagram.boxes.length === 0) return this.showMessage(this.nothingToDraw());
    if (diagram.boxes.length > MOST_BOXES) {
      const text = `It would have ${diagram.boxes.length} boxes, and the limit is ${MOST_BOXES}. Fold its arrays to see it.`;
      return this.showMessage(emptyState("This drawing is too large", text));
    }
    this.scene = new Scene(diagram, await layOut(diagram));
    this.message.hidden = true;
    setChildren(this.viewport.content, this.scene.element);
    this.viewport.setSize(this.scene.layout);
    this.paint();
    this.markCursor();
    await this.select(this.selected);
  }

  private nothingToDraw(): Child {
    if (this.source === undefined) return welcome();
    if ("run" in this.source)
      return emptyState("No system to draw", "This folder has statistics but no configuration.");
    return emptyState("Nothing to draw yet", "Components appear here as you add them to the file's system block.");
  }

  private showMessage(content: Child): void {
    this.scene = undefined;
    this.message.hidden = false;
    setChildren(this.message, content);
    setChildren(this.viewport.content);
    setChildren(this.footer);
    this.side.hide();
    this.journey.show(null);
  }

  private paint(): void {
    const { scene, topology, selectedBox } = this;
    const { run } = this.store;
    if (!scene || !topology) return;
    paintActivity(scene, run);
    const picture = this.store.picture?.file === this.store.subject.file ? this.store.picture : null;
    paintPackets(scene, picture);
    this.journey.show(picture);
    setChildren(this.footer, legend(topology.errorCount, run !== undefined && run.series.samples.length > 0));
    setChildren(this.results, selectedBox && boxResults(selectedBox, topology, run));
    // Channel use is not among the sampled lines.
    if (scene.boxes.some(({ network }) => network)) void run?.refreshRecords();
  }

  private markCursor(): void {
    const { scene } = this;
    const { cursor } = this.store;
    if (!scene || !cursor) return;
    const declared = scene.diagram.boxes.flatMap(({ id, families }) =>
      families.flatMap(({ members }) => members.map(({ origin, lastLine }) => ({ id, origin, lastLine }))),
    );
    scene.mark("at-cursor", [...new Set(declaredAt([...declared, ...scene.shapes], cursor))]);
  }

  private get selectedBox(): Box | undefined {
    return this.scene?.diagram.boxes.find(({ id }) => id === this.selected);
  }

  private async select(id: string | undefined): Promise<void> {
    const { scene, topology, source } = this;
    if (!scene || !topology || !source) return;
    this.selected = id;
    scene.mark("selected", id === undefined ? [] : [id]);
    const stop = (id !== undefined && scene.elementOf(id)) || scene.boxes[0].element;
    for (const element of scene.element.querySelectorAll("[tabindex='0']")) element.setAttribute("tabindex", "-1");
    stop.setAttribute("tabindex", "0");
    const box = this.selectedBox;
    if (this.showsMap)
      return this.side.show(
        "Address map",
        addressMap(topology, (path) => this.inspect(path)),
      );
    if (box === undefined) return this.side.hide();
    const { path } = box.families[0].members[0];
    const details = box.families.length === 1 ? await host.request("uncore/nodeDetails", { source, path }) : null;
    if (box !== this.selectedBox) return;
    setChildren(this.results, boxResults(box, topology, this.store.run));
    this.side.show(box.id.replace(/\.$/, ""), describeBox(box, details, topology, this.results));
  }

  private inspect(path: string): void {
    this.showsMap = false;
    void this.select(this.scene?.diagram.boxOf.get(path)?.id);
  }

  private toggleMap(): void {
    this.showsMap = !this.showsMap;
    void this.select(undefined);
  }

  private closeSide(): void {
    if (this.selected !== undefined) this.scene?.elementOf(this.selected)?.focus();
    this.showsMap = false;
    void this.select(undefined);
  }

  private shapeAt(target: Element): Box | Frame | undefined {
    const id = target.closest("[data-key]")?.getAttribute("data-key");
    return this.scene?.shapes.find((shape) => shape.id === id);
  }

  private click(target: Element): void {
    const shape = this.shapeAt(target);
    if (shape && target.closest("[data-toggle]")) return void this.toggle(shape);
    this.activate(shape);
  }

  private activate(shape: Box | Frame | undefined): void {
    if (shape) this.showsMap = false;
    void this.select(shape?.id);
    // A config's lines say nothing that the panel does not, and opening it would hide the user's file.
    if (shape?.origin?.file.endsWith(".uncore")) host.reveal(shape.origin, false);
  }

  /** Returns whether the key meant something. */
  private press({ key, shiftKey, ctrlKey, metaKey, altKey, target }: KeyboardEvent): boolean {
    const shape = this.shapeAt(target as Element);
    const arrow = ARROWS[key];
    if (ctrlKey || metaKey || altKey || !shape || !this.scene) return false;
    if (arrow && shiftKey) this.viewport.pan(-PAN_STEP * arrow.x, -PAN_STEP * arrow.y);
    else if (arrow) this.moveTo(neighbourOf(shape.id, arrow, this.scene.diagram, this.scene.layout));
    else if (key === "Enter") this.activate(shape);
    else if (key === " ") void this.toggle(shape);
    else if (key === "Escape") this.closeSide();
    else if (key === "+" || key === "=") this.viewport.zoom(ZOOM_STEP);
    else if (key === "-") this.viewport.zoom(1 / ZOOM_STEP);
    else if (key === "0") this.viewport.fit();
    else return false;
    return true;
  }

  private moveTo(id: string | undefined): void {
    if (id === undefined || !this.scene) return;
    this.scene.elementOf(id)?.focus({ preventScroll: true });
    this.viewport.bringIntoSight(this.scene.layout.rects.get(id)!);
    if (!this.side.element.hidden && this.scene.diagram.boxes.some((box) => box.id === id)) void this.select(id);
  }

  private async toggle({ id, toggle }: Box | Frame): Promise<void> {
    if (toggle === undefined) return;
    this.opened.set(toggle.key, !toggle.isOpen);
    await this.draw();
    // An array's id changes as it folds, so the focus follows its control.
    const same = this.scene?.shapes.find((shape) => shape.toggle?.key === toggle.key);
    this.scene?.elementOf(same?.id ?? id)?.focus({ preventScroll: true });
  }

  private openAll(isOpen: boolean): void {
    this.opened.clear();
    this.allOpen = isOpen;
    this.viewport.fit();
    void this.draw();
  }

  private export(): void {
    if (!this.scene) return;
    const { file, run } = this.store.subject;
    const { width, height } = this.scene.layout;
    exportSvg(`${fileName((file ?? run)!).replace(/\.uncore$/, "")}.svg`, this.viewport.content, { width, height });
  }
}

function legend(errorCount: number, hasActivity: boolean): Child {
  const key = (kind: string, text: string, title: string): Child => h("span", { class: `key ${kind}`, title }, text);
  return [
    errorCount > 0 && h("span", { class: "errors" }, errorCount === 1 ? "1 error" : `${errorCount} errors`),
    hasActivity && [
      key("traffic", "Traffic", "A wider wire carries more packets."),
      key("load", "Load", "How full or busy a component is."),
      key("blocked", "Blocked", "The share of the time that a component stalls, or a wire whose packets are refused."),
    ],
  ];
}
