import { allowOverriding } from '../overrides.ts'

export type Namespace = Readonly<Record<string, unknown>>
type Watcher = (value: unknown) => void

const byNamespace = new WeakMap<object, Exports>()

/** One module's exports, and who is told when one changes. */
export class Exports {
  readonly namespace: Namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } })
  private readonly values = new Map<string, unknown>()
  private readonly watchers = new Map<string, Watcher[]>()
  private readonly followers: ((name: string) => void)[] = []
  private isFinished = false
  private isShared = false

  /** `isForeign` is for npm packages, which expect to change their own exports. */
  constructor(private readonly isForeign = false) {
    byNamespace.set(this.namespace, this)
  }

  has(name: string): boolean {
    return this.values.has(name)
  }

  declare(name: string): void {
    if (this.has(name)) return
    this.values.set(name, undefined)
    Reflect.defineProperty(this.namespace, name, {
      enumerable: true,
      get: () => this.values.get(name),
    })
    for (const follow of this.followers) follow(name)
  }

  set(name: string, value: unknown): void {
    if (this.has(name) && Object.is(this.values.get(name), value)) return
    if (this.isShared && this.isFinished) freezeForOthers(value)
    this.declare(name)
    this.values.set(name, value)
    for (const watcher of this.watchers.get(name) ?? []) watcher(value)
  }

  watch(name: string, watcher: Watcher): void {
    if (!this.watchers.get(name)?.push(watcher)) this.watchers.set(name, [watcher])
    if (this.has(name)) watcher(this.values.get(name))
  }

  /** `export *`: a name that is here already stays. */
  takeAllOf(other: Exports): void {
    const follow = (name: string): void => {
      if (name === 'default' || this.has(name)) return
      this.declare(name)
      other.watch(name, (value) => this.set(name, value))
    }
    other.followers.push(follow)
    for (const name of other.values.keys()) follow(name)
  }

  /** Its module has run. Until then it may still be building what it exports. */
  finish(): void {
    this.isFinished = true
    this.freezeIfDue()
  }

  /** Another package can see it. */
  share(): void {
    if (this.isShared || this.isForeign) return
    this.isShared = true
    this.freezeIfDue()
  }

  private freezeIfDue(): void {
    if (!this.isFinished) return
    if (this.isShared) for (const value of this.values.values()) freezeForOthers(value)
    Object.freeze(this.namespace)
  }
}

const prepared = new WeakSet<object>()

/** Hardens a value, with the namespaces in it, and so that instances can still shadow a class's methods. */
export function freezeForOthers<T>(value: T): T {
  const pending: unknown[] = [value]
  const reached: object[] = []
  for (const next of pending) {
    if (Object(next) !== next || prepared.has(next as object) || ArrayBuffer.isView(next)) continue
    const object = next as object
    prepared.add(object)
    const exports = byNamespace.get(object)
    exports?.share()
    if (exports) continue
    reached.push(object)
    pending.push(Object.getPrototypeOf(object))
    const fields = Object.getOwnPropertyDescriptors(object) as Record<
      PropertyKey,
      PropertyDescriptor
    >
    const keys = Reflect.ownKeys(fields)
    for (const key of keys) pending.push(fields[key]?.value)
    const isPrototype =
      Object.hasOwn(fields, 'constructor') &&
      (fields.constructor as PropertyDescriptor).value?.prototype === object
    if (isPrototype)
      allowOverriding(
        object,
        keys.filter((key) => key !== 'constructor'),
      )
  }
  harden(reached)
  return value
}
