import { groupBy } from "@cache-device/core/model";
import { oneOf, showSpan, type Report } from "../finding.js";
import { binaryWays, COARSEST_GRANULARITY, MAX_PORT_WAYS } from "../interleave.js";
import { decoderFor, type InterleaveSet, type Member } from "../interleave-sets.js";
import { dportTowards, type Named, type Port, type Region, type RoutingDecoder } from "../topology.js";
import { checkServes } from "./region.js";

/** What cross-link-first interleave asks of a port, derived from the root down as Linux does. */
interface Level {
  readonly depth: number;
  /** The product of the ways above. */
  readonly stride: number;
  readonly parent: Named;
  readonly parentWays: number;
  readonly parentGranularity: number;
}

/** A port's members by the downstream port that leads to them. */
type Branches = ReadonlyMap<number, readonly Member[]>;

const branchesOf = (port: Port, members: readonly Member[]): Branches =>
  groupBy(members, (member) => dportTowards(member, port));

function showDport({ dports }: Port, id: number | undefined): string {
  if (id === undefined) return "missing";
  const name = dports.find((dport) => dport.id === id)?.name;
  return name === undefined ? `id ${id}` : `${name} (id ${id})`;
}

/** Compares the routing decoders of one region with what its endpoints and their positions call for. */
export class RoutingCheck {
  private readonly region: Region;
  /** With endpoints missing, a port's ways cannot be derived from those below it. */
  private readonly complete: boolean;
  private readonly firstAtDepth = new Map<number, RoutingDecoder>();
  private sound = true;

  constructor(
    private readonly set: InterleaveSet,
    private readonly positioned: boolean,
    private readonly sink: Report,
  ) {
    this.region = set.region;
    this.complete = set.members.length === set.region.ways;
  }

  run(window: RoutingDecoder): void {
    const { members } = this.set;
    const level: Level = {
      depth: 1,
      stride: window.ways,
      parent: window,
      parentWays: binaryWays(window.ways),
      parentGranularity: this.region.granularity,
    };
    for (const member of members) this.checkHostBridge(window, member);
    for (const [root, below] of groupBy(members, ({ path }) => path[0]!)) {
      const branches = branchesOf(root, below);
      this.checkTargetsLeadOn(root, window, branches);
      this.descend(branches, level);
    }
  }

  private readonly report: Report = (...finding) => {
    this.sound = false;
    this.sink(...finding);
  };

  private checkHostBridge(window: RoutingDecoder, member: Member): void {
    const root = member.path[0]!;
    const bridge = dportTowards(member, root);
    const index = this.positioned ? member.position! % window.ways : undefined;
    const allowed = index === undefined ? window.targets : [window.targets[index]];
    if (root.decoders.includes(window) && allowed.includes(bridge)) return;
    this.report(member.decoder, "host-bridge", {
      what: "its host bridge",
      found: showDport(root, bridge),
      needed: oneOf(allowed.map((id) => showDport(root, id))),
      why:
        index === undefined
          ? `a target of ${window.name}`
          : `position ${member.position!} belongs below target ${index} of ${window.name}`,
    });
  }

  private descend(branches: Branches, level: Level): void {
    for (const members of branches.values()) {
      for (const [port, below] of groupBy(members, ({ path }) => path[level.depth]))
        if (port) this.checkPort(port, below, level);
    }
  }

  private checkPort(port: Port, members: readonly Member[], level: Level): void {
    const { region } = this;
    const decoder = decoderFor(port, region) ?? port.decoders.find(({ committed }) => !committed);
    const subject = decoder ?? port;
    const branches = branchesOf(port, members);
    const ways = this.complete ? branches.size : Math.max(decoder?.ways ?? 1, branches.size);
    const granularity = level.parentGranularity * level.parentWays;
    const why = `${level.parentGranularity} × ${level.parentWays} ways of its parent ${level.parent.name}`;

    this.checkShare(subject, members.length, level);
    this.checkWidth(subject, ways);
    if (granularity > COARSEST_GRANULARITY && level.parentGranularity <= COARSEST_GRANULARITY) {
      const what = "the derived interleave_granularity";
      this.report(subject, "granularity", {
        what,
        found: granularity,
        needed: `at most ${COARSEST_GRANULARITY}`,
        why,
      });
    }
    if (!decoder && !port.passThrough && !this.set.partial)
      this.report(port, "not-committed", {
        what: `its decoder for ${showSpan(region)}`,
        found: "missing",
        needed: "committed",
      });

    if (decoder && checkServes(decoder, region, this.report)) {
      if (decoder.ways !== ways) {
        const why = `${region.name} is behind ${ways} of its downstream ports, so the set is unbalanced`;
        this.report(decoder, "unbalanced", {
          what: "interleave_ways",
          found: decoder.ways,
          needed: ways,
          why,
        });
      }
      // With one way the granularity selects nothing, and a listing leaves it out.
      if (decoder.ways > 1 && decoder.granularity !== granularity) {
        const what = "interleave_granularity";
        this.report(decoder, "granularity", { what, found: decoder.granularity, needed: granularity, why });
      }
      if (this.complete && this.positioned) this.checkTargetOrder(port, decoder, branches, level.stride);
      else this.checkTargetsLeadOn(port, decoder, branches);
      this.checkLikePeers(decoder, level.depth);
    }
    this.descend(branches, {
      depth: level.depth + 1,
      stride: level.stride * ways,
      parent: subject,
      parentWays: ways,
      parentGranularity: granularity,
    });
  }

  private checkShare(subject: Named, count: number, { stride }: Level): void {
    const share = this.region.ways / stride;
    if (!this.complete || !Number.isInteger(share) || count === share) return;
    this.report(subject, "unbalanced", {
      what: `the number of endpoints of ${this.region.name} below it`,
      found: count,
      needed: share,
      why: `${this.region.ways} ways ÷ ${stride} above it, or the set is unbalanced`,
    });
  }

  private checkWidth(subject: Named, ways: number): void {
    const what = "the number of ways";
    if (!Number.isInteger(Math.log2(ways))) {
      const why = "only a root decoder divides by 3";
      this.report(subject, "ways", { what, found: ways, needed: "a power of two", why });
    } else if (ways > MAX_PORT_WAYS) {
      const why = "a target list holds no more";
      this.report(subject, "target-count", { what, found: ways, needed: `at most ${MAX_PORT_WAYS}`, why });
    }
  }

  private checkTargetsLeadOn(port: Port, decoder: RoutingDecoder, branches: Branches): void {
    if (this.set.partial && !this.complete) return;
    decoder.targets.slice(0, decoder.ways).forEach((id, index) => {
      if (branches.has(id) && decoder.targets.indexOf(id) === index) return;
      const needed = `a port with its own endpoints of ${this.region.name}`;
      this.report(decoder, "target-order", { what: `target ${index}`, found: showDport(port, id), needed });
    });
  }

  private checkTargetOrder(port: Port, decoder: RoutingDecoder, branches: Branches, stride: number): void {
    const spacing = stride * branches.size;
    for (const [id, members] of branches) {
      const [first, ...peers] = members.toSorted((a, b) => a.position! - b.position!) as [
        Member,
        ...Member[],
      ];
      const start = first.position!;
      for (const peer of peers.filter(({ position }) => (position! - start) % spacing !== 0)) {
        this.report(peer.decoder, "position", {
          what: `position in ${this.region.name}`,
          found: peer.position!,
          needed: `${start} plus a multiple of ${spacing}`,
          why: `it is behind the same target of ${decoder.name} as ${first.decoder.name}`,
        });
      }
      const index = Math.floor(start / stride) % branches.size;
      if (decoder.targets[index] === id) continue;
      this.report(decoder, "target-order", {
        what: `target ${index}`,
        found: showDport(port, decoder.targets[index]),
        needed: showDport(port, id),
        why: `the way to ${first.decoder.name}, at position ${start}`,
      });
    }
  }

  /** Linux's documentation asks for this, though its code accepts any tree that gives each endpoint an equal share. */
  private checkLikePeers(decoder: RoutingDecoder, depth: number): void {
    const peer = this.firstAtDepth.get(depth) ?? decoder;
    this.firstAtDepth.set(depth, peer);
    if (!this.sound || !this.complete || peer.ways === decoder.ways) return;
    this.sink(decoder, "unbalanced", {
      what: "interleave_ways",
      found: decoder.ways,
      needed: peer.ways,
      why: `that of ${peer.name}, at the same depth`,
      severity: "warning",
    });
  }
}
