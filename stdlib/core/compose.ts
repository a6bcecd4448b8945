type Step<A, B> = (value: A) => B
type Start<Args extends unknown[], B> = (...args: Args) => B

/** One function of several, from right to left: `compose(f, g)(x)` is `f(g(x))`. */
export function compose<A extends unknown[], B, C>(g: Step<B, C>, f: Start<A, B>): Start<A, C>
export function compose<A extends unknown[], B, C, D>(
  h: Step<C, D>,
  g: Step<B, C>,
  f: Start<A, B>,
): Start<A, D>
export function compose<A extends unknown[], B, C, D, E>(
  i: Step<D, E>,
  h: Step<C, D>,
  g: Step<B, C>,
  f: Start<A, B>,
): Start<A, E>
export function compose<T>(...steps: Step<T, T>[]): Step<T, T>
export function compose(...steps: Start<unknown[], unknown>[]): Start<unknown[], unknown> {
  const [first, ...rest] = steps.toReversed()
  return (...args) => pipe(first ? first(...args) : args[0], ...rest)
}

/** Passes a value through functions, from left to right: `pipe(x, f, g)` is `g(f(x))`. */
export function pipe<A, B>(value: A, f: Step<A, B>): B
export function pipe<A, B, C>(value: A, f: Step<A, B>, g: Step<B, C>): C
export function pipe<A, B, C, D>(value: A, f: Step<A, B>, g: Step<B, C>, h: Step<C, D>): D
export function pipe<A, B, C, D, E>(
  value: A,
  f: Step<A, B>,
  g: Step<B, C>,
  h: Step<C, D>,
  i: Step<D, E>,
): E
export function pipe<T>(value: T, ...steps: Step<T, T>[]): T
export function pipe(value: unknown, ...steps: Step<unknown, unknown>[]): unknown {
  return steps.reduce((result, step) => step(result), value)
}
