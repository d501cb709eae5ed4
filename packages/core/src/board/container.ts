import type * as Tsyringe from "tsyringe";
import { ConfigurationError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { Override, Resolve, Token } from "./override.js";
import libraries from "./tsyringe.cjs";

const { container, instanceCachingFactory } = libraries.tsyringe;

/** tsyringe's decorator for a class that an override's `useClass` makes. */
export const injectable: typeof Tsyringe.injectable = libraries.tsyringe.injectable;
/** tsyringe's decorator that gives a constructor's parameter the part that a token names. */
export const inject: typeof Tsyringe.inject = libraries.tsyringe.inject;

type Constructor<Part = unknown> = new (...parameters: never[]) => Part;

/** Parts that one service alone is given, such as the members of a cache group. */
export type Bindings = readonly (readonly [token: symbol, part: unknown])[];

/** The tokens that each of our classes is made from, in the order of its constructor's parameters. */
const dependencies = new WeakMap<object, readonly symbol[]>();

function decorate(type: Constructor, parameters: readonly symbol[]): void {
  parameters.forEach((token, index) => void inject(token)(type, undefined, index));
  injectable()(type);
  dependencies.set(type, parameters);
}

/**
 * Does what `@injectable()` and `@inject(token)` would. The class itself then needs no container, and the compiler
 * checks each token against its parameter.
 */
export function makeInjectable<Parameters extends unknown[]>(
  type: new (...parameters: Parameters) => unknown,
  parameters: NoInfer<{ readonly [Index in keyof Parameters]: Token<Parameters[Index]> }>,
): void {
  decorate(type, parameters);
}

/** A subclass of one of our classes that takes no parameters of its own is made from the same parts. */
function inheritDependencies(type: Constructor): void {
  if (dependencies.has(type) || type.length > 0) return;
  for (let base: unknown = type; typeof base === "function"; base = Object.getPrototypeOf(base)) {
    const inherited = dependencies.get(base);
    if (inherited) return decorate(type, inherited);
  }
}

const nameOf = (token: symbol): string => token.description ?? "an unnamed token";

/** The parts of one board. Each is made once, after the parts that it asks for. */
export class BoardContainer {
  private readonly child: Tsyringe.DependencyContainer = container.createChildContainer();
  private readonly factories = new Map<symbol, () => unknown>();
  private readonly bindings = new Map<symbol, () => Bindings>();
  private readonly making: symbol[] = [];

  readonly resolve: Resolve = <Part>(token: Token<Part>): Part => {
    if (!this.child.isRegistered(token, true)) throw this.unknown(token);
    return this.child.resolve<Part>(token);
  };

  register<Part>(token: Token<Part>, make: () => Part): void {
    this.factories.set(token, make);
    this.child.register(token, {
      useFactory: instanceCachingFactory(() => this.make(token, make)),
    });
  }

  /** Has tsyringe make an injectable class. A class that overrides it gets the same `bindings`. */
  registerClass<Part>(token: Token<Part>, type: Constructor<Part>, bindings?: () => Bindings): void {
    if (bindings) this.bindings.set(token, bindings);
    this.register(token, () => this.construct(token, type));
  }

  override({ token, replacement }: Override): void {
    const original = this.factories.get(token);
    // A user's own token may be new. One of ours that is new names a device that the board lacks.
    if (!original && (Symbol.keyFor(token)?.includes(" of ") || "decorate" in replacement))
      throw this.unknown(token);
    this.register(token, () => {
      if ("useValue" in replacement) return replacement.useValue;
      if ("useFactory" in replacement) return replacement.useFactory(this.resolve);
      if ("decorate" in replacement) return replacement.decorate(original?.(), this.resolve);
      if ("useClass" in replacement) return this.constructForUser(token, replacement.useClass);
      throw new ConfigurationError(
        `the override of the ${nameOf(token)} needs one of useValue, useFactory, useClass or decorate`,
      );
    });
  }

  private construct<Part>(token: symbol, type: Constructor<Part>): Part {
    const bindings = this.bindings.get(token)?.() ?? [];
    const scope = bindings.length > 0 ? this.child.createChildContainer() : this.child;
    for (const [own, part] of bindings) scope.register(own, { useFactory: () => part });
    // tsyringe would turn an error in a dependency into a plain one, so the dependencies are made first.
    for (const needed of dependencies.get(type) ?? []) scope.resolve(needed);
    return scope.resolve(type as new () => Part);
  }

  /** tsyringe reports what goes wrong in a class's dependencies as a plain error, over several lines. */
  private constructForUser(token: symbol, type: Constructor): unknown {
    try {
      inheritDependencies(type);
      return this.construct(token, type);
    } catch (error) {
      const reason = (error instanceof Error ? error.message : String(error)).replace(/\s*\n\s*/g, " ");
      throw new ConfigurationError(`cannot make ${type.name} as the ${nameOf(token)}: ${reason}`, {
        cause: error,
      });
    }
  }

  /** tsyringe would follow a cycle of factories until the stack overflows. */
  private make<Part>(token: symbol, make: () => Part): Part {
    if (this.making.includes(token)) {
      const cycle = [...this.making.slice(this.making.indexOf(token)), token];
      throw new ConfigurationError(`dependency cycle: ${cycle.map(nameOf).join(" -> ")}`);
    }
    this.making.push(token);
    try {
      return make();
    } finally {
      this.making.pop();
    }
  }

  private unknown(token: symbol): ConfigurationError {
    const known = [...this.factories.keys()].map(nameOf);
    return new ConfigurationError(`there is no ${nameOf(token)}. ${suggest(nameOf(token), known)}`);
  }
}
