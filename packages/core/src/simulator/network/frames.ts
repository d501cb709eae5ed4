import { insertChecksums } from "./checksums.js";
import {
  ARP_OPERATION,
  ETHER_TYPE,
  IPV4_HEADER_SIZE,
  PROTOCOL,
  UDP_HEADER_SIZE,
  type Station,
} from "./headers.js";

export const EVERYONE: Station = { mac: new Uint8Array(6).fill(0xff), ip: 0xffff_ffff };

const ICMP_ECHO_REQUEST = 8;
const TIME_TO_LIVE = 64;

/** In the network's byte order. */
export const half = (value: number): number[] => [(value >>> 8) & 0xff, value & 0xff];
export const word = (value: number): number[] => [...half(value >>> 16), ...half(value)];

export function ipAddress(a: number, b: number, c: number, d: number): number {
  return ((a << 24) | (b << 16) | (c << 8) | d) >>> 0;
}

function ethernet(from: Station, to: Station, type: number, payload: readonly number[]): Uint8Array {
  return Uint8Array.from([...to.mac, ...from.mac, ...half(type), ...payload]);
}

function arp(operation: number, from: Station, target: Station): number[] {
  const ipv4OverEthernet = [...half(1), ...half(ETHER_TYPE.ipv4), 6, 4];
  const addresses = [from, target].flatMap(({ mac, ip }) => [...mac, ...word(ip)]);
  return [...ipv4OverEthernet, ...half(operation), ...addresses];
}

export function arpRequest(from: Station, ip: number): Uint8Array {
  const target = { mac: new Uint8Array(6), ip };
  return ethernet(from, EVERYONE, ETHER_TYPE.arp, arp(ARP_OPERATION.request, from, target));
}

export function arpReply(from: Station, to: Station): Uint8Array {
  return ethernet(from, to, ETHER_TYPE.arp, arp(ARP_OPERATION.reply, from, to));
}

function ipv4(from: Station, to: Station, protocol: number, payload: readonly number[]): Uint8Array {
  const frame = ethernet(from, to, ETHER_TYPE.ipv4, [
    ...[0x45, 0, ...half(IPV4_HEADER_SIZE + payload.length), ...word(0)],
    ...[TIME_TO_LIVE, protocol, ...half(0), ...word(from.ip), ...word(to.ip)],
    ...payload,
  ]);
  insertChecksums(frame, "all");
  return frame;
}

/** An echo request with `size` bytes of data, which differ from one to the next. */
export function ping(from: Station, to: Station, sequence: number, size: number): Uint8Array {
  const data = Array.from({ length: size }, (_, index) => (sequence + index) & 0xff);
  const header = [ICMP_ECHO_REQUEST, 0, ...half(0), ...half(1), ...half(sequence)];
  return ipv4(from, to, PROTOCOL.icmp, [...header, ...data]);
}

export function udp(
  from: Station,
  to: Station,
  [source, destination]: readonly [source: number, destination: number],
  data: readonly number[],
): Uint8Array {
  const header = [source, destination, UDP_HEADER_SIZE + data.length, 0].flatMap(half);
  return ipv4(from, to, PROTOCOL.udp, [...header, ...data]);
}
