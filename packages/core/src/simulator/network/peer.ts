import { dhcpReply, dhcpRequestOf, SUBNET_MASK } from "./dhcp.js";
import { arpReply, arpRequest, EVERYONE, ipAddress, ping } from "./frames.js";
import {
  arpOf,
  ipv4Of,
  senderOf,
  sourceMacOf,
  startsWith,
  type EthernetFrame,
  type Station,
} from "./headers.js";

/** A locally administered address. */
const OWN_MAC = Uint8Array.of(0x02, 0xca, 0xc4, 0xed, 0xe0, 0x01);
const DEFAULT_LEASE = ipAddress(192, 168, 0, 10);
/** Fixed addresses that example programs have. A stack that never speaks first can be found only by asking. */
const USUAL_ADDRESSES = [DEFAULT_LEASE, ipAddress(192, 168, 1, 10), ipAddress(192, 0, 2, 1)];
/** They give frames from the shortest to the longest, which end at various places in a cache line. */
const PING_SIZES = [1472, 18, 56, 1000, 23, 101, 470, 214];
const FIRST_MULTICAST = ipAddress(224, 0, 0, 0);

/** Another host of the subnet that `ip` is in. */
function neighbourOf(ip: number): Station {
  const first = ((ip & SUBNET_MASK) | 1) >>> 0;
  return { mac: OWN_MAC, ip: first === ip ? first + 1 : first };
}

/** The IP address that a capture has for a MAC: that of a packet sent to it, or else the first that another host asks ARP for. */
function addressOf(mac: Uint8Array, capture: readonly EthernetFrame[]): number {
  let asked: number | undefined;
  for (const { bytes } of capture) {
    const destination = startsWith(bytes, mac) ? ipv4Of(bytes)?.destination : undefined;
    if (destination && destination < FIRST_MULTICAST) return destination;
    const arp = arpOf(bytes);
    if (arp?.isRequest && arp.targetIp !== arp.sender.ip && !startsWith(arp.sender.mac, mac))
      asked ??= arp.targetIp;
  }
  return asked ?? DEFAULT_LEASE;
}

/** The rest of the network, as firmware sees it: it answers ARP, leases an address and sends pings. It keeps no time. */
export class Peer {
  /** The firmware's addresses, once it has used them. */
  firmware: Station | undefined;
  /** How far the firmware has come with DHCP. */
  lease: "none" | "offered" | "granted" = "none";
  private leasedAddress = DEFAULT_LEASE;
  /** The frames whose senders it plays. */
  capture: readonly EthernetFrame[] = [];
  private pings = 0;

  /** Takes a frame of the firmware's, and gives the answer to it. */
  hear(frame: Uint8Array): Uint8Array | undefined {
    this.firmware = senderOf(frame) ?? this.firmware;
    const arp = arpOf(frame);
    if (arp) {
      const { isRequest, sender, targetIp } = arp;
      // An answer to a probe or an announcement would say that the firmware's address is taken.
      if (!isRequest || sender.ip === 0 || sender.ip === targetIp) return undefined;
      return arpReply({ mac: this.macOf(targetIp), ip: targetIp }, sender);
    }
    const request = dhcpRequestOf(frame);
    if (!request) return undefined;
    if (this.lease === "none") this.leasedAddress = addressOf(sourceMacOf(frame), this.capture);
    this.lease = request.isDiscover ? "offered" : "granted";
    return dhcpReply(request, neighbourOf(this.leasedAddress), this.leasedAddress);
  }

  /** ARP requests for the firmware's address, or for each that it may have. */
  ask(): Uint8Array[] {
    return this.candidates.map((ip) => arpRequest(neighbourOf(ip), ip));
  }

  /** So many pings. While the firmware's IP address is unknown, they go to `mac` and any address. */
  ping(mac: Uint8Array, count: number): Uint8Array[] {
    const [from, to] = [neighbourOf(this.candidates[0]!), this.firmware ?? { mac, ip: EVERYONE.ip }];
    return Array.from({ length: count }, (_, index) =>
      ping(from, to, ++this.pings, PING_SIZES[index % PING_SIZES.length]!),
    );
  }

  private get candidates(): number[] {
    if (this.firmware) return [this.firmware.ip];
    return this.lease === "none" ? USUAL_ADDRESSES : [this.leasedAddress];
  }

  private macOf(ip: number): Uint8Array {
    const frame = this.capture.find(({ bytes }) => senderOf(bytes)?.ip === ip);
    return frame ? sourceMacOf(frame.bytes) : OWN_MAC;
  }
}
