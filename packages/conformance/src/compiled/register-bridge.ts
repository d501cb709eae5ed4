// A compiled driver runs on a board of its own, and reaches the cache under test only through a register port, as our
// drivers do. Its stack, variables and code then disturb no line that the suite has planted, and it is loaded once.
import type { Board, BoardDescription, RegisterPort } from "@cache-device/core";
import {
  withNarrowAccess,
  type DeviceModel,
  type Instruction,
  type ModelContext,
  type Peripheral,
  type Probe,
} from "@cache-device/core/model";

const NAME = "register-bridge";

/**
 * The devices that lie on a master's path, and those whose registers the caches' own drivers write. Timers and
 * consoles stay with the program.
 */
function cacheDevicesOf(board: Board): Set<string> {
  const { devices, masters } = board.description;
  const names = new Set(masters.flatMap(({ path }) => path));
  const stop = board.hardware.activity.observe({
    registerWrite(master, address) {
      const route = master.routeAt(address);
      if (route.target === "peripheral" && route.device !== undefined) names.add(route.device);
    },
  });
  for (const { name } of devices.filter(({ cache }) => cache))
    for (const operation of ["disable", "enable", "invalidate"] as const)
      board.cache(name).request({ operation });
  stop();
  return names;
}

/** Sends a program's accesses to the caches' registers, and its cache instructions, to a port of another board. */
export class RegisterBridge {
  /** The board to load the program on. */
  readonly description: BoardDescription;
  /** Is called before each access that crosses. */
  onAccess: () => void = () => undefined;
  private port: Required<RegisterPort> | undefined;
  private reroute: (() => void) | undefined;
  private readonly devices: Set<string>;

  /** `reference` is a board like those under test, which says where their registers are. */
  constructor(private readonly reference: Board) {
    const { description } = reference;
    const provider = { compatible: NAME, model: (context: ModelContext) => this.createModel(context) };
    this.devices = cacheDevicesOf(reference);
    this.description = {
      ...description,
      plugins: [...(description.plugins ?? []), { name: NAME, providers: [provider] }],
      devices: [...description.devices, { name: NAME, compatible: NAME }],
      masters: description.masters.map((master) =>
        master.kind === "cpu" ? { ...master, path: [NAME, ...master.path] } : master,
      ),
    };
  }

  /** Until this is first called the program has its own board's registers, so that it can start up. */
  connect(port: RegisterPort): void {
    const isFirst = !this.port;
    this.port = withNarrowAccess(port);
    if (isFirst) this.reroute?.();
  }

  private createModel(context: ModelContext): DeviceModel {
    this.reroute = () => context.reroute();
    const names = [...this.reference.hardware.models.values()].flatMap(({ instructions = {} }) =>
      Object.keys(instructions),
    );
    const forward =
      (name: string): Instruction =>
      (...operands) => {
        this.onAccess();
        return this.port?.execute(name, ...operands);
      };
    return {
      route: (probe) => this.route(probe),
      instructions: Object.fromEntries(names.map((name) => [name, forward(name)])),
    };
  }

  private route(probe: Probe): void {
    if (!this.port || probe.fetch) return;
    const route = this.reference.cpu.routeAt(probe.address);
    probe.inside({ base: route.start, size: route.end - route.start });
    if (route.target !== "peripheral" || route.peripheral.unmodelled) return;
    if (route.device === undefined || this.devices.has(route.device))
      probe.reachPeripheral(this.registers, 0);
  }

  private readonly registers: Peripheral = {
    read: (address, size) => {
      this.onAccess();
      const port = this.port!;
      return size === 4 ? port.read32(address) : size === 2 ? port.read16(address) : port.read8(address);
    },
    write: (address, size, value) => {
      this.onAccess();
      const port = this.port!;
      if (size === 4) port.write32(address, value);
      else if (size === 2) port.write16(address, value);
      else port.write8(address, value);
    },
  };
}
