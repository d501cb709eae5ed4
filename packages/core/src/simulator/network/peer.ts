import { answerDhcp, isFromDhcpServer, SUBNET_MASK } from "./dhcp.js";
import { arpReply, arpRequest, EVERYONE, ipAddress, ping } from "./frames.js";
import { arpOf, ipv4Of, senderOf, type Station } from "./headers.js";

/** A locally administered address. */
const OWN_MAC = Uint8Array.of(0x02, 0xca, 0xc4, 0xed, 0xe0, 0x01);
const DEFAULT_LEASE = ipAddress(192, 168, 0, 10);
/** Fixed addresses that example programs have. A stack that never speaks first can be found only by asking. */
const USUAL_ADDRESSES = [DEFAULT_LEASE, ipAddress(192, 168, 1, 10), ipAddress(192, 0, 2, 1)];
/** They give frames from the shortest to the longest, which end at various places in a cache line. */
const PING_SIZES = [56, 18, 1472, 101, 470, 23, 1000, 214];
const FIRST_MULTICAST = ipAddress(224, 0, 0, 0);

/** Another host of the subnet that `ip` is in. */
function neighbourOf(ip: number): Station {
  const first = ((ip & SUBNET_MASK) | 1) >>> 0;
  return { mac: OWN_MAC, ip: first === ip ? first + 1 : first };
}

/** The rest of the network, as firmware sees it: it answers ARP, leases an address and sends pings. It keeps no time. */
export class Peer {
  /** The firmware's addresses, once it has used them. */
  firmware: Station | undefined;
  /** How far the firmware has come with DHCP. */
  lease: "none" | "offered" | "granted" = "none";
  private leasedAddress: number | undefined = DEFAULT_LEASE;
  private readonly macs = new Map<number, Uint8Array>();
  private pings = 0;

  /** Plays the hosts of a capture, and leases the address that it is sent to, unless it has a DHCP server of its own. */
  standInFor(frames: readonly Uint8Array[]): void {
    const counts = new Map<number, number>();
    for (const frame of frames) {
      const sender = senderOf(frame);
      if (sender) this.macs.set(sender.ip, sender.mac);
      const target = arpOf(frame)?.targetIp ?? ipv4Of(frame)?.destination;
      if (!target || target >= FIRST_MULTICAST || (target & 0xff) === 0xff || target === sender?.ip) continue;
      counts.set(target, (counts.get(target) ?? 0) + 1);
    }
    const [commonest] = [...counts].sort((a, b) => b[1] - a[1]);
    this.leasedAddress = frames.some(isFromDhcpServer) ? undefined : (commonest?.[0] ?? DEFAULT_LEASE);
  }

  /** Takes a frame of the firmware's, and gives the answer to it. */
  hear(frame: Uint8Array): Uint8Array | undefined {
    this.firmware = senderOf(frame) ?? this.firmware;
    const arp = arpOf(frame);
    if (arp) {
      const { isRequest, sender, targetIp } = arp;
      // An answer to a probe or an announcement would say that the firmware's address is taken.
      if (!isRequest || sender.ip === 0 || sender.ip === targetIp) return undefined;
      return arpReply({ mac: this.macs.get(targetIp) ?? OWN_MAC, ip: targetIp }, sender);
    }
    const address = this.leasedAddress;
    const answer = address === undefined ? undefined : answerDhcp(frame, neighbourOf(address), address);
    if (answer) this.lease = answer.grants ? "granted" : "offered";
    return answer?.frame;
  }

  /** Asks whether the firmware has begun to use its lease. */
  askForLease(): Uint8Array {
    const address = this.leasedAddress ?? DEFAULT_LEASE;
    return arpRequest(neighbourOf(address), address);
  }

  /** ARP requests and then so many pings. While the firmware's IP address is unknown, they go to `mac` and any address. */
  greet(mac: Uint8Array, pings: number): Uint8Array[] {
    const { firmware } = this;
    const addresses = firmware ? [firmware.ip] : USUAL_ADDRESSES;
    const [from, to] = [neighbourOf(addresses[0]!), firmware ?? { mac, ip: EVERYONE.ip }];
    return [
      ...addresses.map((ip) => arpRequest(neighbourOf(ip), ip)),
      ...Array.from({ length: pings }, (_, index) =>
        ping(from, to, ++this.pings, PING_SIZES[index % PING_SIZES.length]!),
      ),
    ];
  }
}
