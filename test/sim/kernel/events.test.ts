import assert from "node:assert/strict";
import fc from "fast-check";
import { Clock } from "../../../server/src/sim/kernel/clock";
import { EventQueue, Priority, SimEvent } from "../../../server/src/sim/kernel/events";

describe("EventQueue", () => {
  it("runs events by tick, then priority, then last-scheduled first, through any moves and cancellations", () => {
    const step = fc.record({
      which: fc.nat(7),
      action: fc.constantFrom("move", "move", "cancel", "run"),
      delay: fc.nat(3),
    });
    const property = fc.property(fc.array(step, { maxLength: 80 }), (steps) => {
      const queue = new EventQueue();
      const ran = [];
      const events = Array.from(
        { length: 8 },
        (_, which) => new SimEvent(() => ran.push([which, queue.now]), which % 3 === 0 ? 1 : 0),
      );
      const expected = [];
      let model = [];
      for (const { which, action, delay } of steps) {
        if (action === "run") {
          model.sort((a, b) => a.when - b.when || events[a.which].priority - events[b.which].priority);
          if (model.length > 0) expected.push([model[0].which, model.shift().when]);
          queue.run(1);
          continue;
        }
        model = model.filter((entry) => entry.which !== which);
        if (action === "cancel") queue.cancel(events[which]);
        else {
          model.unshift({ which, when: queue.now + delay });
          queue.reschedule(events[which], queue.now + delay);
        }
      }
      assert.deepEqual(ran, expected);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("keeps that order in a crowded queue, where searches start from bookmarks", () => {
    const step = fc.record({ which: fc.nat(99), delay: fc.nat(40), runs: fc.nat(2), cancels: fc.nat(9) });
    const property = fc.property(fc.array(step, { minLength: 400, maxLength: 400 }), (steps) => {
      const queue = new EventQueue();
      const ran = [];
      const events = Array.from({ length: 100 }, (_, which) => new SimEvent(() => ran.push(which), which % 2));
      let model = [];
      const move = (which, when) => {
        model = [{ which, when }, ...model.filter((entry) => entry.which !== which)];
        queue.reschedule(events[which], when);
      };
      events.forEach((_, which) => move(which, 70 * which));
      for (const { which, delay, runs, cancels } of steps) {
        move(which, queue.now + (delay === 40 ? 33_000 : 100 * delay));
        if (cancels === 0) queue.cancel(events[model.pop().which]);
        model.sort((a, b) => a.when - b.when || (a.which % 2) - (b.which % 2));
        const expected = model.splice(0, runs >> 1).map((entry) => entry.which);
        queue.run(runs >> 1);
        assert.deepEqual(ran.splice(0), expected);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 30 });
  });

  it("moves an event only earlier with scheduleBy", () => {
    const queue = new EventQueue();
    const event = new SimEvent(() => {});
    for (const when of [50, 70, 20, 30]) queue.scheduleBy(event, when);
    assert.equal(queue.nextTick, 20);
  });

  it("refuses the past, and scheduling twice", () => {
    const queue = new EventQueue();
    const event = new SimEvent(() => {}, Priority.Exit);
    queue.schedule(event, 10);
    queue.run(1);
    assert.throws(() => queue.schedule(event, 9), /tick 9, at tick 10/);
    queue.schedule(event, 20);
    assert.throws(() => queue.schedule(event, 30), /twice/);
  });

  it("counts clock edges from the next one, or from now on an edge", () => {
    const queue = new EventQueue();
    const clock = new Clock(queue, 500);
    const edgesAt = (now) => Object.assign(queue, { now }) && [clock.edge(0), clock.edge(2)];
    assert.deepEqual(edgesAt(1000), [1000, 2000]);
    assert.deepEqual(edgesAt(1001), [1500, 2500]);
    assert.deepEqual(edgesAt(2 ** 50 * 2 + 1), [2251799813685500, 2251799813686500]);
  });
});
