declare const provides: unique symbol;

/** Names one part of a board in its container. */
export type Token<Part> = symbol & { readonly [provides]?: Part };

/** Gives the part that a token names. */
export type Resolve = <Part>(token: Token<Part>) => Part;

/** What to use in place of a part: a value, a factory, an `@injectable()` class, or a wrapper round the original. */
export type Replacement<Part> =
  | { readonly useValue: Part }
  | { useFactory(resolve: Resolve): Part }
  | { readonly useClass: new (...parameters: never[]) => Part }
  | { decorate(original: Part, resolve: Resolve): Part };

/** One replaced part. Make it with `override`. */
export interface Override {
  readonly token: symbol;
  readonly replacement: Replacement<unknown>;
}

/** Replaces one part of a board: `override(tokens.driver("dcache"), { useClass: MyDriver })`. */
export function override<Part>(token: Token<Part>, replacement: Replacement<NoInfer<Part>>): Override {
  return { token, replacement };
}
