import { ConfigurationError, Result, type RegisterPort } from "@cache-device/core";
import { pollUntil, type Register } from "@cache-device/core/model";
import { checkEncoding } from "../check/decoders.js";
import { collect, refuse, refuseErrors, showAddress } from "../finding.js";
import {
  DECODER_UNIT,
  decodeGranularity,
  decodeWays,
  encodeGranularity,
  encodeWays,
  MAX_PORT_WAYS,
} from "../interleave.js";
import {
  decoderName,
  endOf,
  type Decoder,
  type Endpoint,
  type EndpointDecoder,
  type HdmCapability,
  type Port,
  type RoutingDecoder,
} from "../topology.js";
import {
  CACHE_MEM,
  CACHE_MEM_HEADER,
  CAPABILITY_POINTER,
  DECODER_COUNTS,
  decoderRegisters,
  HDM_CAPABILITY_ID,
  hdmRegisters,
  readPair,
  type DecoderRegisters,
  type HdmRegisters,
  type RegisterPair,
} from "./registers.js";

const MAX_PORT_ID = 0xff;

function findStructure(name: string, port: RegisterPort): number {
  const { ID, OFFSET } = CAPABILITY_POINTER.fields;
  const count = CACHE_MEM_HEADER.fields.COUNT.get(port.read32(CACHE_MEM_HEADER.offset));
  for (let index = 0; index < count; index++) {
    const pointer = port.read32(CAPABILITY_POINTER.offset + 4 * index);
    if (ID.get(pointer) === HDM_CAPABILITY_ID) return CACHE_MEM + OFFSET.get(pointer);
  }
  throw new ConfigurationError(`${name} has no HDM decoder capability`);
}

/** Programs and reads the decoders of one port or endpoint, through its component registers alone. */
export class HdmDriver {
  readonly capability: HdmCapability;
  private readonly head: HdmRegisters;
  private readonly decoders: readonly DecoderRegisters[];

  constructor(
    private readonly node: Pick<Port | Endpoint, "name" | "kind">,
    private readonly port: RegisterPort,
  ) {
    const structure = findStructure(node.name, port);
    this.head = hdmRegisters(structure);
    const { fields } = this.head.capability;
    const value = this.read(this.head.capability);
    this.capability = {
      decoders: DECODER_COUNTS[fields.DECODER_COUNT.get(value)] ?? 0,
      targets: fields.TARGET_COUNT.get(value),
      addressBits11To8: fields.BITS_11_8.get(value) === 1,
      addressBits14To12: fields.BITS_14_12.get(value) === 1,
      threeWays: fields.WAYS_3_6_12.get(value) === 1,
      sixteenWays: fields.WAYS_16.get(value) === 1,
    };
    this.decoders = Array.from({ length: this.capability.decoders }, (_, index) =>
      decoderRegisters(structure, index, node.kind === "endpoint"),
    );
  }

  enable(): void {
    const { globalControl } = this.head;
    this.port.write32(globalControl.offset, globalControl.encode({ ENABLE: 1 }, this.read(globalControl)));
  }

  /** The committed decoders of a host bridge or a switch. */
  routingDecoders(): RoutingDecoder[] {
    return this.committed().map(({ decoder, targetsOrSkip }) => ({
      ...decoder,
      targets: Array.from({ length: decoder.ways }, (_, way) =>
        Number(BigInt.asUintN(8, targetsOrSkip >> BigInt(8 * way))),
      ),
    }));
  }

  /** The committed decoders of an endpoint. Each one's share follows that of the last, after its own skip. */
  endpointDecoders(): EndpointDecoder[] {
    let nextFree = 0n;
    return this.committed().map(({ decoder, targetsOrSkip, hostOnly }) => {
      const dpa = { base: nextFree + targetsOrSkip, size: decoder.size / BigInt(decoder.ways) };
      nextFree = endOf(dpa);
      return { ...decoder, dpa, deviceCoherent: !hostOnly };
    });
  }

  /** Programs and commits the next decoder, and locks it if it says so. Throws `CxlError` if that fails. */
  commit(decoder: RoutingDecoder | EndpointDecoder): void {
    refuseErrors(collect((report) => checkEncoding(decoder, report)));
    const next = (this.committed().at(-1)?.decoder.index ?? -1) + 1;
    if (decoder.index !== next)
      refuse(decoder, "commit-order", {
        what: "decoder number",
        found: decoder.index,
        needed: next,
        why: "decoders commit in order",
      });
    const { base, size, targetsOrSkip, control } = this.registersOf(decoder);
    const last = "dpa" in decoder ? this.skipOf(decoder) : this.targetListOf(decoder);
    this.writePair(base, decoder.base);
    this.writePair(size, decoder.size);
    this.writePair(targetsOrSkip, last);
    const settings = control.encode({
      IG: encodeGranularity(decoder.granularity),
      IW: encodeWays(decoder.ways),
      HOST_ONLY: !("dpa" in decoder && decoder.deviceCoherent),
      LOCK: decoder.locked,
    });
    this.port.write32(control.offset, control.encode({ COMMIT: 1 }, settings));

    const outcome = this.settledControl(control);
    if (outcome !== undefined && control.fields.COMMITTED.get(outcome)) return;
    this.port.write32(control.offset, settings);
    const [kind, found] =
      outcome === undefined
        ? (["commit-timeout", "silence"] as const)
        : (["commit-failed", "an error"] as const);
    refuse(decoder, kind, { what: "the answer to its commit", found, needed: "committed" });
  }

  /** Takes a decoder out of use. Throws `CxlError` if it is locked. */
  reset(decoder: Pick<Decoder, "name" | "index">): void {
    const { control, size, base } = this.registersOf(decoder);
    const value = this.settledControl(control) ?? 0;
    if (control.fields.LOCK.get(value) && control.fields.COMMITTED.get(value))
      refuse(decoder, "locked", {
        what: "state",
        found: "locked",
        needed: "unlocked",
        why: "only then can it be reset",
      });
    this.port.write32(control.offset, control.encode({ COMMIT: 0 }, value));
    this.writePair(size, 0n);
    this.writePair(base, 0n);
  }

  private committed(): { decoder: Decoder; targetsOrSkip: bigint; hostOnly: boolean }[] {
    const { globalControl } = this.head;
    if (!globalControl.fields.ENABLE.get(this.read(globalControl))) return [];
    return this.decoders.flatMap(({ control, base, size, targetsOrSkip }, index) => {
      const { COMMITTED, IW, IG, LOCK, HOST_ONLY } = control.fields;
      const value = this.settledControl(control) ?? 0;
      const [ways, granularity] = [decodeWays(IW.get(value)), decodeGranularity(IG.get(value))];
      if (!COMMITTED.get(value) || !ways || !granularity) return [];
      const decoder = {
        name: decoderName(this.node, index),
        index,
        base: readPair(base, this.read),
        size: readPair(size, this.read),
        ways,
        granularity,
        committed: true,
        locked: LOCK.get(value) === 1,
      };
      return [
        { decoder, targetsOrSkip: readPair(targetsOrSkip, this.read), hostOnly: HOST_ONLY.get(value) === 1 },
      ];
    });
  }

  /** The control register once no commit is under way, or `undefined` if one never ends. */
  private settledControl(control: DecoderRegisters["control"]): number | undefined {
    const { COMMIT, COMMITTED, ERROR } = control.fields;
    let value = 0;
    const result = pollUntil(() => {
      value = this.read(control);
      return !COMMIT.get(value) || (value & (COMMITTED.mask | ERROR.mask)) !== 0;
    });
    return result === Result.OK ? value : undefined;
  }

  private skipOf(decoder: EndpointDecoder): bigint {
    const previous = this.endpointDecoders().at(-1);
    const nextFree = previous ? endOf(previous.dpa) : 0n;
    const skip = decoder.dpa.base - nextFree;
    if (skip >= 0n && skip % DECODER_UNIT === 0n) return skip;
    const needed = `${showAddress(nextFree)} plus a multiple of 256 MiB`;
    return refuse(decoder, "dpa-order", {
      what: "dpa_resource",
      found: showAddress(decoder.dpa.base),
      needed,
    });
  }

  private targetListOf(decoder: RoutingDecoder): bigint {
    const { targets } = decoder;
    if (targets.length > MAX_PORT_WAYS || targets.some((id) => id < 0 || id > MAX_PORT_ID)) {
      const needed = `at most ${MAX_PORT_WAYS} IDs from 0 to ${MAX_PORT_ID}`;
      refuse(decoder, "target-count", { what: "the target list", found: targets.join(","), needed });
    }
    return targets.reduceRight((list, id) => (list << 8n) | BigInt(id), 0n);
  }

  private registersOf(decoder: Pick<Decoder, "name" | "index">): DecoderRegisters {
    const needed = `below ${this.decoders.length}`;
    return (
      this.decoders[decoder.index] ??
      refuse(decoder, "no-free-decoder", { what: "decoder number", found: decoder.index, needed })
    );
  }

  private readonly read = (register: Register): number => this.port.read32(register.offset);

  private writePair([low, high]: RegisterPair, value: bigint): void {
    this.port.write32(high.offset, Number(value >> 32n));
    this.port.write32(low.offset, Number(BigInt.asUintN(32, value)));
  }
}
