import { InputError, type SourceLocation } from "@cache-device/core";
import type { BoardObserver, CacheEngine, LineOperation, LineScope } from "@cache-device/core/model";
import { LIMITS } from "./limits.js";

/** In line operations. The checker surveys the whole board for new routes, and remembers what it has found. */
const [COST_OF_NEW_ROUTES, COST_OF_KNOWN_ROUTES] = [5000, 100];

/** Counts work on whole caches and routes. Any register write may start some, so it cannot be counted beforehand. */
export class MaintenanceMeter implements BoardObserver {
  spent = 0;
  private newestRouting = 0;

  constructor(private readonly bus: { readonly routing: number }) {}

  maintenance({ sets, ways, data }: CacheEngine, _operation: LineOperation, scope: LineScope): void {
    if (scope.by === "set-way") this.spent++;
    else if (scope.by === "ways") this.spent += sets;
    else if (scope.size >= data.length) this.spent += sets * ways;
  }

  rerouted(): void {
    const { routing } = this.bus;
    this.spent += routing > this.newestRouting ? COST_OF_NEW_ROUTES : COST_OF_KNOWN_ROUTES;
    this.newestRouting = Math.max(this.newestRouting, routing);
  }

  /** Throws `InputError` if the work so far, or the work that is foreseen, is past the limit. */
  check(location: SourceLocation, foreseen = 0): void {
    if (Math.max(this.spent, foreseen) <= LIMITS.maintenance) return;
    throw new InputError(
      `the scenario is past the maintenance limit of ${LIMITS.maintenance} line operations. Empty, switch or remap caches less often.`,
      location,
    );
  }
}
