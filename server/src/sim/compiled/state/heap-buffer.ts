import { OVERREACH } from "./heap";
import type { Heap } from "./heap";
import { Header, VIEW_TYPES } from "../manifest";
import type { ViewType } from "../manifest";

/** From this many bytes on, the items start at a line of the host's cache, so that no record of a table straddles two. */
const LONG_BUFFER = 256;

type ViewClass = new (buffer: ArrayBufferLike, offset: number, length: number) => ArrayBufferView;

/** The bytes of a typed array, moved into the heap. */
export class HeapBuffer {
  readonly address: number;
  private readonly size: number;
  private readonly wholeViews = new Map<ViewType, ArrayBufferView>();

  constructor(
    private readonly heap: Heap,
    buffer: ArrayBufferLike,
  ) {
    this.size = buffer.byteLength;
    const room = Header.ViewItems + this.size + OVERREACH;
    this.address = heap.allocate(room, this.size >= LONG_BUFFER ? Header.ViewItems : undefined);
    heap.name(this.address, this);
    for (let shift = 0; shift < 4; shift++)
      heap.setWord(this.address + Header.ViewLengths + 4 * shift, this.size >>> shift);
    heap.bytes.set(new Uint8Array(buffer), this.address + Header.ViewItems);
  }

  whole(type: ViewType): ArrayBufferView {
    let view = this.wholeViews.get(type);
    if (view === undefined) this.wholeViews.set(type, (view = this.part(VIEW_TYPES[type], 0, this.size)));
    return view;
  }

  /** What takes the place of a view on the buffer that this was copied from. */
  successorOf(view: ArrayBufferView): ArrayBufferView {
    const type = view.constructor.name;
    if (view.byteLength === this.size && type in VIEW_TYPES) return this.whole(type as ViewType);
    return this.part(view.constructor as ViewClass, view.byteOffset, view.byteLength);
  }

  private part(View: ViewClass & { BYTES_PER_ELEMENT?: number }, offset: number, bytes: number): ArrayBufferView {
    const length = Math.floor(bytes / (View.BYTES_PER_ELEMENT ?? 1));
    return new View(this.heap.bytes.buffer, this.address + Header.ViewItems + offset, length);
  }
}
