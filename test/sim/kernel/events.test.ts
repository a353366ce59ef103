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

  for (const [count, period] of [
    [16, 500],
    [100, 500],
    [30, 333],
    [30, 1],
  ]) {
    it(`keeps that order with ${count} events and a period of ${period}, as the calendar opens, runs out and shuts`, () => {
      // On an edge, just past one, between two, and past the calendar's last page.
      const delay = fc.oneof(
        fc.nat(8).map((cycles) => 500 * cycles),
        fc.nat(2),
        fc.nat(3000),
        fc.constantFrom(200_000, 511_500, 512_000, 700_000),
      );
      const step = fc.record({ which: fc.nat(count - 1), delay, runs: fc.nat(2), cancels: fc.nat(9) });
      const property = fc.property(fc.array(step, { minLength: 600, maxLength: 600 }), (steps) => {
        const queue = new EventQueue(period);
        const ran = [];
        const events = Array.from({ length: count }, (_, which) => new SimEvent(() => ran.push(which), which % 2));
        events.forEach((event, which) => (event.isBackground = which > 1));
        let model = [];
        const move = (which, when) => {
          model = [{ which, when }, ...model.filter((entry) => entry.which !== which)];
          queue.reschedule(events[which], when);
        };
        steps.forEach(({ which, delay, runs, cancels }, at) => {
          if (at % 200 === 0) events.forEach((_, which) => move(which, queue.now + 250 * which));
          move(which, (delay % 500 === 0 ? 500 * Math.ceil(queue.now / 500) : queue.now) + delay);
          if (cancels === 0) queue.cancel(events[model.splice(delay % model.length, 1)[0].which]);
          model.sort((a, b) => a.when - b.when || (a.which % 2) - (b.which % 2));
          const expected = model.splice(0, runs).map((entry) => entry.which);
          queue.run(runs);
          assert.deepEqual(ran.splice(0), expected);
          assert.equal(queue.nextTick, model[0]?.when ?? Infinity);
          assert.equal(queue.isEmpty, model.length === 0);
          assert.equal(queue.isIdle, !model.some((entry) => entry.which <= 1));
        });
      });
      fc.assert(property, { seed: count, numRuns: 30 });
    });
  }

  for (const count of [6, 30]) {
    it(`gives an event that is pencilled in among ${count} others the place that scheduling it would`, () => {
      const step = fc.record({
        which: fc.nat(count - 1),
        cycles: fc.nat(2),
        pencil: fc.nat(2),
        confirms: fc.boolean(),
      });
      const play = (steps, pencils) => {
        const queue = new EventQueue(500);
        const log = [];
        // An event that was not confirmed has nothing to do.
        const wanted = new Set();
        const lazy = [0, 1, 2].map((which) => new SimEvent(() => wanted.delete(which) && log.push(`lazy ${which}`)));
        const isPending = (event) => event.scheduled || (pencils && !wasQueued.has(event) && !queue.hasPassed(event));
        const wasQueued = new Set(lazy);
        const left = [...steps];
        const act = (self) => {
          if (left.length === 0) return;
          const { which, cycles, pencil, confirms } = left.pop();
          const event = lazy[pencil];
          log.push([self, queue.now, lazy.map(isPending)]);
          if (!isPending(event)) {
            wasQueued.delete(event);
            if (pencils) queue.pencilIn(event, queue.now + 500 * (1 + cycles));
            else queue.schedule(event, queue.now + 500 * (1 + cycles));
          } else if (confirms && !wanted.has(pencil)) {
            wanted.add(pencil);
            wasQueued.add(event);
            if (pencils) queue.confirm(event);
          }
          queue.reschedule(events[which], queue.now + 500 * cycles);
          queue.scheduleBy(events[self], queue.now + 500 * ((which % 3) + 1));
        };
        const events = Array.from(
          { length: count },
          (_, self) => new SimEvent(() => act(self), Number(self % 4 === 0)),
        );
        for (const event of events) queue.schedule(event, 0);
        queue.run(10 * steps.length);
        return log;
      };
      const property = fc.property(fc.array(step, { minLength: 300, maxLength: 300 }), (steps) => {
        const expected = play(steps, false);
        assert.ok(expected.includes("lazy 0"));
        assert.deepEqual(play(steps, true), expected);
      });
      fc.assert(property, { seed: count, numRuns: 40 });
    });
  }

  it("skips to a tick ahead of what is pencilled in for it", () => {
    const queue = new EventQueue();
    const pencilled = new SimEvent(() => {});
    const passed = [];
    const skipping = new SimEvent(() => {
      queue.pencilIn(pencilled, 20);
      for (const tick of [20, 21]) {
        queue.skipTo(tick);
        passed.push(queue.hasPassed(pencilled));
      }
    });
    queue.schedule(skipping, 10);
    queue.run(1);
    assert.deepEqual(passed, [false, true]);
  });

  it("lets what is pencilled in for a tick pass when that is finished", () => {
    const queue = new EventQueue();
    const pencilled = new SimEvent(() => {});
    queue.pencilIn(pencilled, 20);
    queue.schedule(new SimEvent(() => {}), 20);
    queue.run(1);
    assert.equal(queue.hasPassed(pencilled), false);
    queue.passPencilled(queue.now);
    assert.deepEqual([queue.hasPassed(pencilled), queue.now], [true, 20]);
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
