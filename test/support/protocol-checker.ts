import assert from "node:assert/strict";
import { Trait } from "../../server/src/sim/ports/commands";
import { Mark } from "../../server/src/sim/ports/packet";

/** Watches every connection for breaches of the timing protocol. Call the result once the system is quiet. */
export function checkProtocol(sim) {
  const open = sim.connections.map((connection) => {
    const name = `${connection.requestPort.path} -> ${connection.responsePort.path}`;
    const refused = new Set();
    let requestsInCall = 0;
    connection.addTap({
      before(transfer, packet) {
        if (!packet.inUse) assert.fail(`${name}: a released packet was sent`);
        if (transfer === "atomic" || transfer === "atomic-snoop") return;
        const isResponse = transfer === "response" || transfer === "snoop-response";
        if (packet.is(Trait.Response) !== isResponse) assert.fail(`${name}: ${packet} was sent as a ${transfer}`);
        if (refused.size > 0 && refused.has(transfer) && !packet.has(Mark.Express))
          assert.fail(`${name}: a ${transfer} was sent before the retry`);
        if (transfer === "response" && requestsInCall > 0)
          assert.fail(`${name}: a response came within a request's call`);
        if (transfer === "request") requestsInCall++;
      },
      after(transfer, packet, accepted) {
        if (transfer === "request") requestsInCall--;
        if (accepted) return;
        if (packet.has(Mark.Express)) assert.fail(`${name}: an express packet was refused`);
        refused.add(transfer);
      },
      retry: (transfer) => refused.delete(transfer),
    });
    return { name, refused };
  });
  return () => {
    for (const { name, refused } of open) assert.deepEqual([...refused], [], `${name}: a retry is still owed`);
  };
}
