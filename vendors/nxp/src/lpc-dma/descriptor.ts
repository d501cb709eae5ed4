import type { AddressRange, BusMaster } from "@cache-device/core";
import { alignDown, type DmaCursor, type Field } from "@cache-device/core/model";
import { peekDescriptor } from "../support/dma-side.js";
import { CHANNEL, DESCRIPTOR } from "./registers.js";

/** The part of a descriptor that is in no register. */
export interface Descriptor {
  readonly sourceEnd: number;
  readonly destinationEnd: number;
  readonly link: number;
}

/** The source or the destination of the items that a channel has yet to move. */
export interface Side extends DmaCursor {
  /** All that those items touch, with any gaps between them. */
  readonly extent: AddressRange;
  readonly hasGaps: boolean;
}

const { CFGVALID, RELOAD, WIDTH, SRCINC, DSTINC, XFERCOUNT } = CHANNEL.XFERCFG.fields;
const { BURSTPOWER, SRCBURSTWRAP, DSTBURSTWRAP } = CHANNEL.CFG.fields;
/** In items, by the value of SRCINC or DSTINC. */
const INCREMENTS = [0, 1, 2, 4];
/** The longest list of descriptors that is searched for a ring. */
const MAX_RING_LENGTH = 1024;

export function decodeDescriptor(view: DataView): Descriptor {
  return {
    sourceEnd: view.getUint32(DESCRIPTOR.sourceEnd, true),
    destinationEnd: view.getUint32(DESCRIPTOR.destinationEnd, true),
    link: alignDown(view.getUint32(DESCRIPTOR.link, true), DESCRIPTOR.size),
  };
}

/** Where a channel with these values of CFG and XFERCFG has got to. It works back from the ends by its count. */
export function sidesOf(descriptor: Descriptor, channelConfig: number, config: number): [Side, Side] {
  const beatSize = 2 ** WIDTH.get(config);
  const side = (unalignedEnd: number, increment: Field, wraps: Field): Side => {
    const end = alignDown(unalignedEnd, beatSize);
    const step = INCREMENTS[increment.get(config)]! * beatSize;
    const period = wraps.get(channelConfig) ? 2 ** BURSTPOWER.get(channelConfig) : Infinity;
    const span = Math.min(XFERCOUNT.get(config), period - 1) * step;
    return {
      address: (end - (XFERCOUNT.get(config) % period) * step) >>> 0,
      beatSize,
      next: (address) => (address === end && period < Infinity ? end - (period - 1) * step : address + step),
      extent: { base: (end - span) >>> 0, size: span + beatSize },
      hasGaps: step > beatSize,
    };
  };
  return [
    side(descriptor.sourceEnd, SRCINC, SRCBURSTWRAP),
    side(descriptor.destinationEnd, DSTINC, DSTBURSTWRAP),
  ];
}

/** Whether the list that goes on from this descriptor comes round to one that it has passed. */
export function leadsToRing(master: BusMaster, { link }: Descriptor, config: number): boolean {
  const seen = new Set<number>();
  while (RELOAD.get(config) && CFGVALID.get(config) && seen.size < MAX_RING_LENGTH) {
    if (seen.has(link)) return true;
    seen.add(link);
    const view = peekDescriptor(master, link, DESCRIPTOR.size);
    if (!view) break;
    [config, link] = [view.getUint32(DESCRIPTOR.config, true), decodeDescriptor(view).link];
  }
  return false;
}
