import type { CacheRequest, DmaDirection, SourceLocation } from "@cache-device/core";
import type { LineOperation } from "@cache-device/core/model";

/** `offset` counts from the buffer, or is the address if there is none. With no `size`, to the buffer's end. */
export interface RangeSyntax {
  readonly buffer?: string;
  readonly offset: number;
  readonly size?: number;
}

/** The steps of the Linux DMA API. */
export type MappingCall = "map" | "unmap" | "sync-for-cpu" | "sync-for-device";

export type StepDetail =
  | { readonly kind: "buffer-at"; readonly name: string; readonly address: number; readonly size: number }
  | {
      readonly kind: "buffer-in";
      readonly name: string;
      readonly memory: string;
      readonly size: number;
      readonly align: number;
    }
  | {
      readonly kind: "write" | "read" | "fetch";
      readonly master: string;
      readonly range: RangeSyntax;
      readonly byte?: number;
    }
  | {
      readonly kind: "prefetch";
      readonly master: string;
      readonly place: RangeSyntax;
      readonly code?: boolean;
    }
  | {
      readonly kind: "cache";
      readonly master?: string;
      readonly operation: CacheRequest["operation"];
      readonly cache: string;
      readonly range?: RangeSyntax;
      readonly expected: number;
    }
  | {
      readonly kind: "prepare" | "complete";
      readonly master: string;
      readonly range: RangeSyntax;
      readonly direction: DmaDirection;
      readonly expected: number;
    }
  | {
      readonly kind: MappingCall;
      readonly master: string;
      readonly range: RangeSyntax;
      readonly direction: DmaDirection;
    }
  | {
      readonly kind: "reg-write" | "reg-read";
      readonly master: string;
      readonly address: number;
      readonly size: number;
      readonly value?: number;
    }
  | {
      readonly kind: "execute";
      readonly master: string;
      readonly instruction: string;
      readonly operands: readonly number[];
    }
  | {
      readonly kind: "line";
      readonly operation: LineOperation | "evict" | "load";
      readonly cache: string;
      readonly place: RangeSyntax;
    }
  | { readonly kind: "repeat"; readonly times: number; readonly steps: readonly Step[] };

export type Step = StepDetail & { readonly location: SourceLocation };

export type StepOf<Kind extends Step["kind"]> = Step & { readonly kind: Kind };

/** A scenario file, read but not yet matched with a board. */
export interface Scenario {
  readonly file: string;
  /** Its `board` line, if it has one: the board and its options, as on the command line. */
  readonly board: { readonly words: readonly string[]; readonly location: SourceLocation } | undefined;
  /** @internal */
  readonly steps: readonly Step[];
}
