// Calls one hook of many observers. A loop would call methods of many classes from one place, which engines can neither
// predict nor inline, and which costs more than most hooks do. So each list gets a function with a call for each.

/** The parameters and results differ from hook to hook, and are only passed on. */
type Hook = (...parameters: unknown[]) => unknown;

/** How the answers of a hook combine. The first `false` decides, and otherwise any answer but `true` wins. */
const COMBINE = "if (answer === false) return false; if (answer !== true) result = answer;";

function looping(listeners: readonly Record<string, Hook>[], name: string, combines: boolean): Hook {
  return (...parameters) => {
    let result: unknown = true;
    for (const listener of listeners) {
      const answer = listener[name]!(...parameters);
      if (combines && answer === false) return false;
      if (answer !== true) result = answer;
    }
    return result;
  };
}

function unrolled(listeners: readonly object[], name: string, arity: number, combines: boolean): Hook {
  const names = listeners.map((_, index) => `listener${index}`);
  const parameters = Array.from({ length: arity }, (_, index) => `parameter${index}`).join();
  const calls = names.map(
    (listener) => `answer = ${listener}.${name}(${parameters}); ${combines ? COMBINE : ""}`,
  );
  const source = `return function ${name}(${parameters}) { let answer, result = true; ${calls.join("\n")} return result; };`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source has only our own names and numbers
  return (new Function(...names, source) as (...listeners: object[]) => Hook)(...listeners);
}

/** One function that calls the hook `name`, which has `arity` parameters, on each observer that has it, in order. */
export function fanOut<Observer extends object, Name extends keyof Observer & string>(
  observers: readonly Observer[],
  name: Name,
  arity: number,
  combines = false,
): NonNullable<Observer[Name]> {
  const listeners = observers.filter((observer) => observer[name] !== undefined) as Record<string, Hook>[];
  try {
    return unrolled(listeners, name, arity, combines) as NonNullable<Observer[Name]>;
  } catch (error) {
    // A web page's security policy may forbid making functions.
    if (!(error instanceof EvalError)) throw error;
    return looping(listeners, name, combines) as NonNullable<Observer[Name]>;
  }
}
