// Readers of a frame's headers. Firmware and captures may hold anything, so each gives `undefined` for what is cut short.

/** An Ethernet frame, from its destination address to the end of its data, with no frame check sequence. */
export interface EthernetFrame {
  readonly bytes: Uint8Array;
  /** In nanoseconds. Of frames that are fed, only the gaps between their times count. */
  readonly time?: number;
}

/** A host on the network. */
export interface Station {
  readonly mac: Uint8Array;
  readonly ip: number;
}

export interface Arp {
  readonly isRequest: boolean;
  readonly sender: Station;
  readonly targetIp: number;
}

export interface Ipv4 {
  readonly header: Uint8Array;
  readonly protocol: number;
  readonly source: number;
  readonly destination: number;
  readonly isFragment: boolean;
  readonly payload: Uint8Array;
}

export const ETHER_TYPE = { ipv4: 0x0800, arp: 0x0806, vlan: 0x8100, ipv6: 0x86dd } as const;
export const PROTOCOL = { icmp: 1, tcp: 6, udp: 17, icmpv6: 58 } as const;
export const ARP_OPERATION = { request: 1, reply: 2 } as const;
export const IPV4_HEADER_SIZE = 20;
export const UDP_HEADER_SIZE = 8;

const ETHERNET_HEADER_SIZE = 14;
const VLAN_TAG_SIZE = 4;
const ARP_SIZE = 28;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function startsWith(bytes: Uint8Array, mac: Uint8Array): boolean {
  return mac.every((byte, index) => byte === bytes[index]);
}

export function sourceMacOf(frame: Uint8Array): Uint8Array {
  return frame.subarray(6, 12);
}

/** What a frame of one EtherType carries, if that is at least `size` bytes. */
export function payloadOf(frame: Uint8Array, type: number, size: number): Uint8Array | undefined {
  if (frame.length < ETHERNET_HEADER_SIZE + size) return undefined;
  const view = viewOf(frame);
  const start = ETHERNET_HEADER_SIZE + (view.getUint16(12) === ETHER_TYPE.vlan ? VLAN_TAG_SIZE : 0);
  return view.getUint16(start - 2) === type && frame.length >= start + size
    ? frame.subarray(start)
    : undefined;
}

export function arpOf(frame: Uint8Array): Arp | undefined {
  const packet = payloadOf(frame, ETHER_TYPE.arp, ARP_SIZE);
  if (!packet) return undefined;
  const view = viewOf(packet);
  return {
    isRequest: view.getUint16(6) === ARP_OPERATION.request,
    sender: { mac: packet.subarray(8, 14), ip: view.getUint32(14) },
    targetIp: view.getUint32(24),
  };
}

export function ipv4Of(frame: Uint8Array): Ipv4 | undefined {
  const packet = payloadOf(frame, ETHER_TYPE.ipv4, IPV4_HEADER_SIZE);
  if (!packet) return undefined;
  const view = viewOf(packet);
  const headerSize = 4 * (packet[0]! & 0xf);
  if (headerSize < IPV4_HEADER_SIZE || headerSize > packet.length) return undefined;
  return {
    header: packet.subarray(0, headerSize),
    protocol: packet[9]!,
    source: view.getUint32(12),
    destination: view.getUint32(16),
    isFragment: (view.getUint16(6) & 0x3fff) !== 0,
    payload: packet.subarray(headerSize, view.getUint16(2)),
  };
}

/** The data of a UDP datagram to one port. */
export function datagramTo(port: number, frame: Uint8Array): Uint8Array | undefined {
  const packet = ipv4Of(frame);
  if (packet?.protocol !== PROTOCOL.udp || packet.payload.length < UDP_HEADER_SIZE) return undefined;
  return viewOf(packet.payload).getUint16(2) === port ? packet.payload.subarray(UDP_HEADER_SIZE) : undefined;
}

/** Who sent an ARP or IPv4 frame, unless it has no address yet. */
export function senderOf(frame: Uint8Array): Station | undefined {
  const ip = arpOf(frame)?.sender.ip ?? ipv4Of(frame)?.source;
  return ip ? { mac: sourceMacOf(frame), ip } : undefined;
}
