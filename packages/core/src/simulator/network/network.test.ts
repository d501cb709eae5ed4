import fc from "fast-check";
import { expect, test } from "vitest";
import { Clock } from "../clock.js";
import { insertChecksums } from "./checksums.js";
import { EthernetPort } from "./ethernet-port.js";
import { arpReply, arpRequest, EVERYONE, ipAddress, ping, udp } from "./frames.js";
import { arpOf, datagramTo, ipv4Of, viewOf } from "./headers.js";

const MILLISECOND = 1e6;
const BOARD = { mac: Uint8Array.of(2, 0, 0, 0, 0, 7), ip: ipAddress(10, 1, 2, 3) };
const UNCONFIGURED = { ...BOARD, ip: 0 };
const PC = { mac: Uint8Array.of(2, 0, 0, 0, 0, 9), ip: ipAddress(10, 1, 2, 77) };
const [DISCOVER, OFFER, REQUEST, ACKNOWLEDGE] = [1, 2, 3, 5];

function setUp() {
  const clock = new Clock();
  clock.drive({ elapsed: () => 0, reschedule() {} });
  const mac = { isOn: true, frames: [], times: [] };
  const port = new EthernetPort(clock, {
    isListening: () => mac.isOn,
    macAddress: () => BOARD.mac,
    ringLength: () => 6,
    receive: (frame) => mac.times.push(clock.now / MILLISECOND) > 0 && mac.frames.push(frame) > 0,
  });
  /** Gives the frames that arrive in so many milliseconds, after the firmware has sent `frames`. */
  const after = (milliseconds, ...frames) => {
    for (const frame of frames) port.transmit(frame);
    port.update();
    clock.advance(milliseconds * MILLISECOND);
    return mac.frames.splice(0);
  };
  return { clock, mac, port, after };
}

function dhcp(type) {
  const message = new Uint8Array(250);
  message.set([1, 1, 6, 0, 0xde, 0xad, 0xbe, 0xef]);
  message.set(BOARD.mac, 28);
  message.set([99, 130, 83, 99, 0, 12, 1, 65, 53, 1, type, 255], 236);
  return udp(UNCONFIGURED, EVERYONE, [68, 67], [...message]);
}

function leaseIn(frame) {
  const view = viewOf(datagramTo(68, frame));
  return { id: view.getUint32(4), address: view.getUint32(16), type: view.getUint8(242) };
}

const destinationsOf = (frames) => frames.flatMap((frame) => ipv4Of(frame)?.destination ?? []);

test("sends more frames than the ring holds, of many lengths and in bursts", () => {
  const { mac, after } = setUp();
  const lengths = after(100).map(({ length }) => length);
  expect([lengths.length, Math.min(...lengths), Math.max(...lengths), new Set(lengths).size]).toEqual([
    13, 60, 1514, 8,
  ]);
  expect(mac.times[4] - mac.times[3]).toBeLessThan(0.01);
});

test("asks for the usual addresses for some seconds, and then falls silent", () => {
  const { clock, after } = setUp();
  after(100);
  const asked = after(10_000).map((frame) => arpOf(frame).targetIp);
  expect(asked.filter((ip) => ip === ipAddress(192, 0, 2, 1))).toHaveLength(12);
  expect(clock.nextAlarm).toBe(Infinity);
});

test.each([
  ["again after an announcement", arpRequest(BOARD, BOARD.ip), 1],
  ["only once if the firmware just answers", arpReply(BOARD, PC), 0],
])("plays a capture %s, and adds nothing to it", (_, frame, more) => {
  const { port, after } = setUp();
  port.feed([{ bytes: ping(PC, BOARD, 1, 8) }]);
  expect([after(5000).length, after(5000, frame).length]).toEqual([1, more]);
});

test("sends nothing while the receiver is off", () => {
  const { mac, after } = setUp();
  mac.isOn = false;
  expect(after(100)).toEqual([]);
  mac.isOn = true;
  expect(after(100)).toHaveLength(13);
});

test("pings the address that the firmware announces, once", () => {
  const { after } = setUp();
  after(100);
  const [asking, ...pings] = after(100, arpRequest(BOARD, BOARD.ip));
  expect(arpOf(asking)).toMatchObject({
    isRequest: true,
    targetIp: BOARD.ip,
    sender: { ip: ipAddress(10, 1, 2, 1) },
  });
  expect(destinationsOf(pings)).toEqual(Array(10).fill(BOARD.ip));
  expect(after(100, arpRequest(BOARD, BOARD.ip))).toEqual([]);
});

test("answers ARP for a capture's host with that host's MAC address, but no probe", () => {
  const { port, after } = setUp();
  port.feed([{ bytes: ping(PC, BOARD, 1, 8) }]);
  after(10);
  expect(after(10, arpRequest(UNCONFIGURED, BOARD.ip))).toEqual([]);
  expect(after(10, arpRequest(BOARD, PC.ip)).map(arpOf)).toEqual([
    { isRequest: false, sender: PC, targetIp: BOARD.ip },
  ]);
});

test("leases an address, asks until a silent stack uses it, and then pings it", () => {
  const { after } = setUp();
  const address = ipAddress(192, 168, 0, 10);
  after(10_000);
  expect(after(1, dhcp(DISCOVER)).map(leaseIn)).toEqual([{ id: 0xdeadbeef, address, type: OFFER }]);
  expect(after(1, dhcp(REQUEST)).map(leaseIn)).toEqual([{ id: 0xdeadbeef, address, type: ACKNOWLEDGE }]);
  const queries = after(1300).map(arpOf);
  expect(queries).toMatchObject([{ targetIp: address }, { targetIp: address }]);
  const frames = after(5000, arpReply({ ...BOARD, ip: address }, queries[0].sender));
  expect([frames.length, destinationsOf(frames)]).toEqual([11, Array(10).fill(address)]);
});

test("plays a capture with its own gaps, padded, and without the firmware's own frames", () => {
  const { mac, port, after } = setUp();
  const frames = [
    arpRequest(PC, BOARD.ip),
    arpReply(BOARD, PC),
    ping(PC, BOARD, 1, 100),
    ping(PC, BOARD, 2, 8),
  ];
  port.feed(frames.map((bytes, index) => ({ bytes, time: (7000 + 20 * index) * MILLISECOND })));
  expect([after(50).map(({ length }) => length), mac.times]).toEqual([
    [60, 142],
    [1, 41],
  ]);
  expect(port.undelivered).toEqual({ waiting: 1, filtered: 0, own: 1 });
});

test("leases the address that a capture is sent to, and plays it again once that is in use", () => {
  const { port, after } = setUp();
  port.feed(
    [arpRequest(BOARD, PC.ip), ping(PC, BOARD, 1, 8), ping(PC, BOARD, 2, 8)].map((bytes) => ({ bytes })),
  );
  expect(after(2.5)).toHaveLength(1);
  expect(after(100, dhcp(DISCOVER), dhcp(REQUEST)).map(leaseIn)).toMatchObject(
    Array(2).fill({ address: BOARD.ip }),
  );
  expect(destinationsOf(after(100, arpRequest(BOARD, BOARD.ip)))).toEqual([BOARD.ip, BOARD.ip]);
});

// Wireshark finds the checksums of these frames good.
test.each([
  [
    "TCP over IPv4",
    "08004500002b000000004006627c0a0102030a01024d00500fa00000000100000002501803e8bf3a0000616263eeeeee",
    [24, 50],
  ],
  [
    "UDP behind a VLAN tag",
    "8100000508004500001e000000004011627e0a0102030a01024d13881389000a580e6869",
    [28, 44],
  ],
  [
    "ICMPv6",
    "86dd6000000000083a40fe800000000000000000000000000001fe800000000000000000000000000002800082b500010002",
    [56],
  ],
])("inserts the checksums of %s", (_, text, offsets) => {
  const frame = Uint8Array.from(Buffer.from("020000000007020000000009" + text, "hex"));
  for (const offset of offsets) frame.fill(0x5a, offset, offset + 2);
  insertChecksums(frame, "all");
  expect(Buffer.from(frame).toString("hex", 12)).toBe(text);
});

test("takes any damaged frame from either side", () => {
  const samples = fc.constantFrom(dhcp(DISCOVER), arpRequest(BOARD, PC.ip), ping(BOARD, PC, 1, 8));
  const damage = fc.array(fc.tuple(fc.nat(45), fc.nat(255)), { maxLength: 3 });
  fc.assert(
    fc.property(samples, damage, fc.nat(300), (sample, changes, length) => {
      const bytes = sample.slice(0, length);
      for (const [offset, byte] of changes) bytes[offset] = byte;
      const { clock, port, after } = setUp();
      insertChecksums(bytes, "all");
      port.feed([{ bytes }]);
      after(20_000, bytes, dhcp(REQUEST));
      expect(clock.nextAlarm).toBe(Infinity);
    }),
    { numRuns: 300 },
  );
});
