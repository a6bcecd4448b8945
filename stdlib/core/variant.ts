/** One value of a custom type. It is plain data, so it compares, prints and serialises as it reads. */
export interface Variant<
  Tag extends string = string,
  Args extends readonly unknown[] = readonly unknown[],
> {
  readonly tag: Tag
  readonly args: Readonly<Args>
}

/**
 * What a constructor is to TypeScript when it stands in `[brackets]`. Only a string may stand there,
 * and the brand is how that case finds the types of its parameters.
 */
export type Key<Tag extends string> = string & { readonly tag: Tag }

let made = 0

/**
 * A function that makes variants, and turns into a key that no other of the same name has. It ignores
 * what is past its `arity`, as TypeScript takes any function to, in `list.map(just)` for one.
 */
export function constructorOf<F>(tag: string, arity: number, check?: (args: unknown[]) => void): F {
  const key = `${tag}#${made++}`
  const construct = (...given: unknown[]): Variant => {
    const args = given.slice(0, arity)
    check?.(args)
    return Object.freeze(
      Object.defineProperty({ tag, args: Object.freeze(args) }, 'key', { value: key }),
    )
  }
  return Object.assign(construct, { tag, [Symbol.toPrimitive]: () => key }) as F
}

export function keyOf(variant: Variant): string | undefined {
  return (variant as { key?: string }).key
}
