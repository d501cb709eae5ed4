// What `FlatPort` does for an access that an open batch takes, as source that a CPU model can paste into a hot loop.
// V8 inlines the port's methods only now and then, and a call costs several times what the access does.
import { BATCH_SIZE } from "./access-batch.js";
import {
  DATA,
  ENDS_WITH_READ,
  LOCATED,
  READ,
  READ_TAG,
  SLOT_FIELDS,
  sourceOfSlot,
  WRITE_TAG,
  WRITER_PC,
  WRITTEN,
} from "./batch-slots.js";
import type { AccessSnippet, AccessSnippets } from "./processor.js";

const LAST_BYTE = BATCH_SIZE - 1;
const TYPES = { 1: "Uint8", 2: "Uint16", 4: "Int32" } as const;

const field = (index: number): string => `portSlots[portAt|${index}]`;

function snippet(size: 1 | 2 | 4, address: string, value?: string): AccessSnippet {
  const [tag, mask] = value === undefined ? [READ_TAG, READ] : [WRITE_TAG, WRITTEN];
  const note = `${field(mask)}|=${2 ** size - 1}<<${address},${field(ENDS_WITH_READ)}=${value === undefined ? 1 : 0}`;
  const position = `${field(DATA)}|${address}&${LAST_BYTE}`;
  const call =
    value === undefined
      ? `get${TYPES[size]}(${position},true)`
      : `set${TYPES[size]}(${position},${value},true)`;
  return {
    prepare: `const portSlot=${sourceOfSlot(address)},portAt=portSlot<<${Math.log2(SLOT_FIELDS)};`,
    // Only an aligned address comes out as that of its block's last byte.
    test: `${field(tag)}===((${address}|${BATCH_SIZE - size})^${size - 1})`,
    perform: `(${note},portView.${call})`,
  };
}

export function flatSnippets(slots: Int32Array, view: DataView, isUsable: () => boolean): AccessSnippets {
  return {
    constants: { portSlots: slots, portView: view },
    isUsable,
    load: (size, address) => snippet(size, address),
    store(size, address, value, pc) {
      const store = snippet(size, address, value);
      return { ...store, test: `${store.test}&&(${field(WRITER_PC)}===${pc | 0}||${field(LOCATED)}===0)` };
    },
  };
}
