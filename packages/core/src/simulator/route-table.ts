import type { Route } from "./route.js";

/** The routes of one path, each resolved once and then found by address. */
export class RouteTable {
  private routes: Route[] = [];
  private recent: Route | undefined;

  constructor(private readonly resolve: (address: number) => Route) {}

  at(address: number): Route {
    const { recent } = this;
    if (recent !== undefined && address >= recent.start && address < recent.end) return recent;
    return (this.recent = this.search(address));
  }

  /** Puts the routes resolved so far aside, and goes on with others. */
  use(routes: Route[]): void {
    this.routes = routes;
    this.recent = undefined;
  }

  private search(address: number): Route {
    let low = 0;
    let high = this.routes.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      const route = this.routes[middle]!;
      if (address < route.start) high = middle;
      else if (address >= route.end) low = middle + 1;
      else return route;
    }
    const route = this.resolve(address);
    this.routes.splice(low, 0, route);
    return route;
  }
}

/** The routes of every table under one combination of settings. */
interface Routing {
  readonly number: number;
  readonly routes: Route[][];
}

const MAX_ROUTINGS = 1024;

/** Makes a board's tables, and keeps their routes for each combination of settings that software may return to. */
export class Routings {
  /** The number of the routing in use. */
  current = 0;
  private count = 0;
  private readonly tables: RouteTable[] = [];
  /** By device, its settings if they have changed since everything was last forgotten. */
  private readonly settings = new Map<string, string>();
  private readonly known = new Map<string, Routing>();

  createTable(resolve: (address: number) => Route): RouteTable {
    const table = new RouteTable(resolve);
    this.tables.push(table);
    return table;
  }

  /** For a change that no settings describe. */
  forget(): void {
    this.settings.clear();
    this.known.clear();
    this.use({ number: ++this.count, routes: [] });
  }

  select(device: string, settings: string): void {
    if (this.known.size === MAX_ROUTINGS) this.forget();
    const key = [...this.settings.set(device, settings).values()].join("\n");
    let routing = this.known.get(key);
    if (!routing) this.known.set(key, (routing = { number: ++this.count, routes: [] }));
    this.use(routing);
  }

  private use({ number, routes }: Routing): void {
    this.current = number;
    this.tables.forEach((table, index) => table.use((routes[index] ??= [])));
  }
}
