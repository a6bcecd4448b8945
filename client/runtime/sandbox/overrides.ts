/**
 * Once a prototype is frozen, `this.name = …` fails on all that inherit a `name` from it. As an
 * accessor, the property can let them have their own. Returns the values, which are then out of
 * `harden`'s sight.
 */
export function allowOverriding(prototype: object, keys = Reflect.ownKeys(prototype)): unknown[] {
  return keys.flatMap((key) => {
    const before = Object.getOwnPropertyDescriptor(prototype, key)
    if (!before?.configurable || !('value' in before)) return []
    const { value } = before
    Object.defineProperty(prototype, key, {
      get: () => value,
      set(this: object, own: unknown) {
        if (this === prototype)
          throw new TypeError(`${String(key)} is shared, and cannot be changed`)
        Object.defineProperty(this, key, {
          value: own,
          writable: true,
          enumerable: true,
          configurable: true,
        })
      },
    })
    return [value]
  })
}
