import { override, Result, tokens, type CacheRequest } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import { StickingPort } from "../sticking-port.js";
import { Subject, type BoardMaker } from "../subject.js";
import { expectResult, fail, formatRequest, skip, type Check } from "../verdict.js";

/** Makes one call on hardware that never finishes. Gives whether the call waited for anything. */
function tryStuck(makeBoard: BoardMaker, name: string, request: CacheRequest): boolean {
  let port!: StickingPort;
  const board = makeBoard(
    override(tokens.port(name), { decorate: (real) => (port = new StickingPort(real)) }),
  );
  // A replaced driver may not have asked for its port yet.
  board.resolve(tokens.port(name));
  const call = formatRequest(request);
  if (request.operation === "enable") board.cache(name).disable();
  port.startSticking();
  const result = board.cache(name).request(request);
  if (port.hasStuck) {
    expectResult(`${call}, on a register that stays busy,`, result, Result.ETIMEDOUT);
    return true;
  }
  const busy = port.findUnsettled();
  if (busy !== undefined) fail(`${call} returned while the register at ${hex(busy)} was still busy`);
  return false;
}

/** A driver waits for its hardware, but not for ever. */
export function busyChecks(makeBoard: BoardMaker, name: string): Check[] {
  const run = (): void => {
    const waited = new Subject(makeBoard(), name)
      .everyRequest()
      .map((request) => tryStuck(makeBoard, name, request));
    if (!waited.includes(true)) skip(`${name} has no busy flag`);
  };
  return [{ name: "a register that stays busy ends in ETIMEDOUT", run }];
}
