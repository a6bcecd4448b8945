import { Result, type Type } from 'wool/core'

/** Where a routed application keeps the address in its model. */
export const routeKey: unique symbol = /* @__PURE__ */ Symbol('route')

/** The path as a tag, and the query, so that `Type.matchOn` can take it. */
export type Route = Type.Variant<string, [query: Readonly<Record<string, string>>]>

export interface HasRoute {
  readonly [routeKey]: Route
}

export type Routed<Model = unknown> = (Model extends object ? Model : unknown) & HasRoute

type Names<Pattern> = Pattern extends `${string}/:${infer Rest}`
  ? Rest extends `${infer Name}/${infer More}`
    ? Name | Names<`/${More}`>
    : Rest
  : never

type Params<Pattern> = Readonly<Record<Names<Pattern>, string> & Partial<Record<string, string>>>
type ByPattern<Pattern extends string> = { [One in Pattern]: (params: Params<One>) => unknown }
type AnyCases = Readonly<Record<string, (...args: unknown[]) => unknown>>
type Parts = readonly (Type.Parameter<unknown> | string)[]
type Routes = { readonly match: unknown }

/** Calls the first case whose pattern fits the path, with its `:parameters` and the query. `_` is for the rest. */
export function router<Pattern extends string, C, Wanted = unknown>(
  model: Routed,
  cases: C & ByPattern<Pattern>,
): Type.Outcome<C, Wanted>
/** The same, with a custom type whose strings are the fixed parts of each path. */
export function router<
  R extends Routes,
  C extends Type.Cases<Extract<Type.Of<R>, Type.Variant>, Wanted>,
  Wanted = unknown,
>(
  routes: R,
  model: Routed,
  cases: C & Type.Exactly<Extract<Type.Of<R>, Type.Variant>, C>,
): Type.Outcome<C, Wanted>
export function router(...given: unknown[]): unknown {
  const [model, cases] = given.slice(-2) as [Routed, AnyCases]
  const route = model[routeKey]
  const segments = segmentsOf(route.tag).map(decoded)
  const found =
    given.length > 2
      ? byType(given[0] as Routes, segments)
      : byPattern(Object.keys(cases), segments, route.args[0])
  const chosen = found && cases[found.tag]
  if (chosen) return chosen(...found.args)
  if (cases._) return cases._()
  throw new TypeError(`There is no route for ${route.tag}, and no _.`, { cause: route })
}

/** The path that `router` reads as this value. */
export function pathTo<R extends Routes>(
  routes: R,
  route: Extract<Type.Of<R>, Type.Variant>,
): string {
  const args = [...route.args]
  const segments = stepsOf(Reflect.get(routes, route.tag) as { parts: Parts }).map((step) =>
    encodeURIComponent(typeof step === 'string' ? step : String(args.shift())),
  )
  return `/${segments.join('/')}`
}

function byPattern(
  patterns: string[],
  segments: string[],
  query: object,
): Type.Variant | undefined {
  for (const tag of patterns) {
    const steps = segmentsOf(tag)
    const fits = steps.every((step, at) => step.startsWith(':') || step === segments[at])
    if (tag === '_' || !fits || steps.length !== segments.length) continue
    const named = steps.flatMap((step, at) =>
      step[0] === ':' ? [[step.slice(1), segments[at]]] : [],
    )
    return { tag, args: [{ ...query, ...Object.fromEntries(named) }] }
  }
  return undefined
}

function byType(routes: Routes, segments: string[]): Type.Variant | undefined {
  for (const [tag, one] of Object.entries(routes)) {
    const steps = tag === 'match' ? undefined : stepsOf(one as { parts: Parts })
    if (steps?.length !== segments.length) continue
    const values = steps.map((step, at) => valueFor(step, segments[at] as string))
    if (values.includes(undefined)) continue
    return { tag, args: values.filter((_, at) => typeof steps[at] !== 'string') }
  }
  return undefined
}

function valueFor(step: Parts[number], segment: string): unknown {
  if (typeof step === 'string') return step === segment ? step : undefined
  return [segment, Number(segment), true, false].find(
    (reading) => String(reading) === segment && step.accepts(reading),
  )
}

function stepsOf({ parts }: { parts: Parts }): Parts {
  return parts.flatMap((part): Parts => (typeof part === 'string' ? segmentsOf(part) : [part]))
}

function segmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean)
}

/** A stray % stays as it is. */
function decoded(segment: string): string {
  return Result.withDefault(
    segment,
    Result.attempt(() => decodeURIComponent(segment)),
  )
}
