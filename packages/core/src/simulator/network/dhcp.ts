import { EVERYONE, udp, word } from "./frames.js";
import { datagramTo, type Station } from "./headers.js";

const SERVER_PORT = 67;
const CLIENT_PORT = 68;
const BOOT_REPLY = 2;
/** Where a message has the address on offer, the client's MAC address, the magic cookie and the options. */
const [YOUR_ADDRESS, CLIENT_MAC, COOKIE, OPTIONS] = [16, 28, 236, 240];
const MIN_MESSAGE_SIZE = 300;
const OPTION = { pad: 0, subnetMask: 1, router: 3, leaseTime: 51, messageType: 53, server: 54, end: 255 };
const TYPE = { discover: 1, offer: 2, request: 3, acknowledge: 5 };
const LEASE_SECONDS = 86_400;

export const SUBNET_MASK = 0xffff_ff00;

function typeOf(message: Uint8Array): number | undefined {
  for (let at = OPTIONS; at + 2 < message.length && message[at] !== OPTION.end;) {
    if (message[at] === OPTION.messageType) return message[at + 2];
    at += message[at] === OPTION.pad ? 1 : 2 + message[at + 1]!;
  }
  return undefined;
}

/** A client's discover, or its request for the address on offer. */
export interface DhcpRequest {
  readonly message: Uint8Array;
  readonly isDiscover: boolean;
}

export function dhcpRequestOf(frame: Uint8Array): DhcpRequest | undefined {
  const message = datagramTo(SERVER_PORT, frame);
  const type = message && typeOf(message);
  if (!message || (type !== TYPE.discover && type !== TYPE.request)) return undefined;
  return { message, isDiscover: type === TYPE.discover };
}

/** The answer of a server that has one address to lease. */
export function dhcpReply(
  { message, isDiscover }: DhcpRequest,
  server: Station,
  address: number,
): Uint8Array {
  const words = [
    [OPTION.server, server.ip],
    [OPTION.leaseTime, LEASE_SECONDS],
    [OPTION.subnetMask, SUBNET_MASK],
    [OPTION.router, server.ip],
  ] as const;
  const reply = new Uint8Array(MIN_MESSAGE_SIZE);
  reply.set([BOOT_REPLY, ...message.subarray(1, YOUR_ADDRESS), ...word(address)]);
  reply.set(message.subarray(CLIENT_MAC, CLIENT_MAC + 16), CLIENT_MAC);
  reply.set(
    [
      ...message.subarray(COOKIE, OPTIONS),
      ...[OPTION.messageType, 1, isDiscover ? TYPE.offer : TYPE.acknowledge],
      ...words.flatMap(([option, value]) => [option, 4, ...word(value)]),
      OPTION.end,
    ],
    COOKIE,
  );
  return udp(server, EVERYONE, [SERVER_PORT, CLIENT_PORT], [...reply]);
}
