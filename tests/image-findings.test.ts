// The findings that only an image can have, from one firmware with a function for each case.
import { beforeAll, describe, expect, test } from "vitest";
import { checkerOf } from "../packages/check/dist/index.js";
import { loadImage } from "../packages/emulator/dist/index.js";
import { nucleoH743zi } from "../vendors/st/dist/index.js";
import { firmwareBuilder, hasCompiler } from "./support/firmware.js";

const SOURCE = `
#define CASE __attribute__((noipa)) void
static uint32_t words[8] ALIGNED(32), copy[8] ALIGNED(32) SECTION(".sram1");
static char first[32] ALIGNED(32), second[32] ALIGNED(32), in_tcm[32] SECTION(".dtcm");
CASE ready(void) {}
CASE send(const void *text) { usart3_start_send(1, text, 32); usart3_finish_send(1); }
CASE two_buffers(void) { memset(first, 'a', 32); memset(second, 'b', 32); send(first); send(second); send(first); }
CASE out_of_reach(void) { send(in_tcm); }
CASE ring(int barrier) {
  mpu_region(0, words, sizeof words, MPU_UNCACHED);
  mpu_enable();
  DMA_STREAM(8)->PAR = (uint32_t)words; DMA_STREAM(8)->M0AR = (uint32_t)copy; DMA_STREAM(8)->NDTR = 8;
  *(volatile uint32_t *)words = 7; // @store
  if (barrier) dmb();
  DMA_STREAM(8)->CR = 2u << 13 | 2u << 11 | BIT(10) | BIT(9) | 2u << 6 | 1; // @doorbell
  dma_wait(8);
}
static volatile struct { uint32_t length; uint8_t bytes[28]; } packet ALIGNED(32);
CASE receive_beside(void) {
  usart3_start_receive(2, packet.bytes, 28, 0);
  usart3_finish_receive(2);
  packet.length = 28;
  dcache_invalidate(packet.bytes, 28);
  (void)packet.length;
}
CASE count_beside(void) {
  usart3_start_receive(2, packet.bytes, 28, 0);
  packet.length++;
  usart3_finish_receive(2);
  dcache_clean_invalidate(packet.bytes, 28);
  (void)packet.bytes[27];
}
CASE ring_in_cache(void) {
  static eth_descriptor_t ring[4] ALIGNED(64) SECTION(".sram3");
  memset((void *)ring, 0, sizeof ring);
  eth_init(ring, 4);
  ring[0].buffer = (uint32_t)copy;
  ring[0].length = ETH_IOC | sizeof copy;
  ring[0].status = ETH_OWN | ETH_WHOLE_FRAME | sizeof copy;
  dsb();
  ETH_DMACTDTPR = (uint32_t)&ring[1];
  eth_wait_sent();
}
CASE reset_pin(void) { REG32(0x58020418) = BIT(29); }
CASE invalidate_all(void) {
  volatile int local = 1;
  for (unsigned way = 0; way < 4; way++)
    for (unsigned set = 0; set < 128; set++) REG32(0xe000ef60) = way << 30 | set << 5;
  (void)local;
}
CASE hand_over_stack(void) { uint32_t packet[16]; REG32(0x40080b14) = (uint32_t)packet; }
CASE wake_and_read(void) {
  nvic_enable(56);
  __asm__ volatile("cpsid i");
  DMA_STREAM(8)->PAR = (uint32_t)words; DMA_STREAM(8)->M0AR = (uint32_t)copy; DMA_STREAM(8)->NDTR = 8;
  dcache_invalidate(copy, sizeof copy);
  DMA_STREAM(8)->CR = 2u << 13 | 2u << 11 | BIT(10) | BIT(9) | 2u << 6 | BIT(4) | 1;
  __asm__ volatile("wfi");
  (void)*(volatile uint32_t *)&copy[7]; // @woken
}
int main(void) { chip_init(); caches_enable(); usart3_init(); ready(); }
`;

const build = firmwareBuilder();
const lineOf = (mark) => SOURCE.split("\n").findIndex((text) => text.endsWith(`@${mark}`)) + 1;

describe.skipIf(!hasCompiler)("in an image", () => {
  let image;
  beforeAll(() => void (image = build(SOURCE)));

  async function findingsOf(...call) {
    const machine = await loadImage(image, nucleoH743zi);
    await machine.run({ until: "ready" });
    machine.call(...call);
    return checkerOf(machine.board).findings();
  }

  test("each buffer that one line sends has a finding for all its bytes, with the call that cleans it", async () => {
    expect(await findingsOf("two_buffers")).toMatchObject(
      ["first", "second"].map((buffer, index) => ({
        kind: "stale-read",
        buffer,
        size: 32,
        count: 2 - index,
        fix: `Flush all of ${buffer} from dcache after the last write and before dma starts, with SCB_CleanDCache_by_Addr((uint32_t *)&${buffer}, 32).`,
      })),
    );
  });

  test("a bus fault names the buffer and where to move it", async () => {
    expect(await findingsOf("out_of_reach")).toMatchObject([
      {
        kind: "bus-fault",
        buffer: "in_tcm",
        fix: expect.stringMatching(/^Move in_tcm from dtcm to .*axi_sram \(0x24000000\)/),
      },
    ]);
  });

  test("a store just before the write that starts a transfer needs a barrier", async () => {
    expect(await findingsOf("ring", 0)).toMatchObject([
      { kind: "missing-barrier", line: lineOf("doorbell"), related: [{ line: lineOf("store") }] },
    ]);
    expect(await findingsOf("ring", 1)).toEqual([]);
  });

  test("an invalidate that loses a neighbour of the received bytes is cured by alignment", async () => {
    expect(await findingsOf("receive_beside")).toMatchObject([
      {
        cause: "discarded",
        fix: expect.stringMatching(/^Put the invalidated range in cache lines of its own/),
      },
    ]);
  });

  test("so is a write to such a neighbour during the transfer", async () => {
    expect(await findingsOf("count_beside")).toMatchObject([
      {
        cause: "overwritten",
        fix: expect.stringMatching(/^Put the part of packet that dma writes in cache lines/),
      },
    ]);
  });

  test("descriptors that an engine writes back to belong in uncached memory", async () => {
    const fixes = (await findingsOf("ring_in_cache")).map(({ fix }) => fix);
    expect(new Set(fixes)).toEqual(new Set([expect.stringMatching(/^Put ring in uncached memory, since/)]));
  });

  test("an invalidate of the whole cache is named as the mistake, and so is the local that it loses", async () => {
    expect(await findingsOf("invalidate_all")).toContainEqual(
      expect.objectContaining({ buffer: "local", fix: expect.stringMatching(/^Invalidate only the buffer/) }),
    );
  });

  test("a local that is handed to a device with no model is named", async () => {
    expect(await findingsOf("hand_over_stack")).toMatchObject([
      { kind: "unchecked-transfer", message: expect.stringContaining("the address of packet,") },
    ]);
  });

  test("a pin's bit is no address, though a variable lies there", async () => {
    expect(await findingsOf("reset_pin")).toEqual([]);
  });

  test("waking from sleep tells the CPU of a transfer, as a handler would", async () => {
    expect(await findingsOf("wake_and_read")).toMatchObject([{ kind: "stale-read", line: lineOf("woken") }]);
  });
});
