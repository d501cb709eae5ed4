import { ETHER_TYPE, ipv4Of, payloadOf, PROTOCOL, viewOf } from "./headers.js";

const IPV4_CHECKSUM = 10;
const IPV6_HEADER_SIZE = 40;
/** Where each protocol's header has its checksum. */
const CHECKSUM_OFFSETS = new Map<number, number>([
  [PROTOCOL.icmp, 2],
  [PROTOCOL.tcp, 16],
  [PROTOCOL.udp, 6],
  [PROTOCOL.icmpv6, 2],
]);

function sumOf(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte, index) => sum + (index % 2 === 0 ? byte << 8 : byte), 0);
}

/** Writes the Internet checksum of `bytes`, with `sum` added, at an offset within them. */
function fill(bytes: Uint8Array, offset: number, sum = 0): number {
  const view = viewOf(bytes);
  view.setUint16(offset, 0);
  let total = sum + sumOf(bytes);
  while (total > 0xffff) total = (total & 0xffff) + (total >>> 16);
  view.setUint16(offset, ~total);
  return view.getUint16(offset);
}

function fillTransport(protocol: number, addresses: Uint8Array, segment: Uint8Array): void {
  const offset = CHECKSUM_OFFSETS.get(protocol);
  if (offset === undefined || segment.length < offset + 2) return;
  const pseudoHeader = protocol === PROTOCOL.icmp ? 0 : sumOf(addresses) + protocol + segment.length;
  // To UDP, 0 means that there is no checksum.
  if (fill(segment, offset, pseudoHeader) === 0 && protocol === PROTOCOL.udp)
    viewOf(segment).setUint16(offset, 0xffff);
}

/**
 * Does a MAC's checksum offload on an Ethernet frame: of its IPv4 header and, with `all`, of ICMP, TCP or UDP over IPv4
 * or IPv6. What it does not know, such as a fragment's payload, stays as it is.
 */
export function insertChecksums(frame: Uint8Array, scope: "ip-header" | "all"): void {
  const ipv4 = ipv4Of(frame);
  if (ipv4) fill(ipv4.header, IPV4_CHECKSUM);
  if (scope !== "all") return;
  if (ipv4 && !ipv4.isFragment) fillTransport(ipv4.protocol, ipv4.header.subarray(12, 20), ipv4.payload);
  const ipv6 = payloadOf(frame, ETHER_TYPE.ipv6, IPV6_HEADER_SIZE);
  if (!ipv6) return;
  const end = IPV6_HEADER_SIZE + viewOf(ipv6).getUint16(4);
  fillTransport(ipv6[6]!, ipv6.subarray(8, IPV6_HEADER_SIZE), ipv6.subarray(IPV6_HEADER_SIZE, end));
}
