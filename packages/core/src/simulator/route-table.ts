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

  clear(): void {
    this.routes = [];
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
