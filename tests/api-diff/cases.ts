/**
 * Each case is a module with its two releases in one text, after the verdict on going from the first
 * to the second and the verdict on going back. `fn` is short for `export declare function`.
 */
export const CASES = {
  exports: `
    minor major | fn a(): void «¦; fn b(): void»
    major major | fn «a¦b»(): void
    minor major | fn a(): void «¦; export interface B {}»
    none none   | «fn a(x: string): void¦export declare const a: (x: string) => void»
    none none   | fn a(): void; «¦declare function hidden(): void»
    major major | export default function f(x: «string¦number»): void
    none none   | declare function «f¦g»(): void; export default «f¦g»
    major major | declare function f(): void; «export default f¦export { f }»
    major minor | declare class A {}; export «¦type» { A }
    none none   | declare class «A¦B» { private x }; export { «A¦B» as C }; fn f(a: «A¦B»): «A¦B»
    minor major | export declare namespace N { function a(): void «¦; function b(): void» }
    major major | export declare namespace N.M { const a: «string¦number» }
    minor major | fn f(): void; export declare namespace f { const a: 1 «¦; const b: 1» }
    none none   | export declare const VERSION = «"1.0.0"¦"1.0.1"»
    major major | export declare const KIND: «"a"¦"b"»
    major major | export declare const LIMIT = «1¦"1"»
    minor major | export declare const api: { a(): void «¦; b(): void» }
    major minor | export interface A { a: 1 }; «export declare const A: 1¦»
    minor major | declare global { interface Own { a: 1 «¦; b: 2» } }
    unsure unsure | declare global { interface Own { a: «1¦2» } }`,

  'parameters and results': `
    none none   | fn f(«a¦b»: string): void
    major major | fn f(a: «number¦string»): number
    minor major | fn f(a: string «¦| number»): void
    major minor | fn f(): string «¦| number»
    minor major | fn f(a: string «¦, b?: number»): void
    major major | fn f(a: string «¦, b: number»): void
    minor major | fn f(a«¦?»: string): void
    minor major | fn f(a«: string | undefined¦?: string»): void
    minor major | fn f(«a: string¦...a: string[]»): void
    minor major | fn f(«a?: unknown¦...a: unknown[]»): void
    none none   | fn f(«a: string, b?: 1¦...rest: [a: string, b?: 1]»): void
    major major | fn f(«a: string, b: 1¦b: 1, a: string»): void
    minor major | fn f(): «void¦string»
    major major | fn f(): «string¦Promise<string>»
    major minor | fn f(): Promise<string «¦| null»>
    minor major | fn f(a: «¦readonly» string[]): void
    major minor | fn f(): «¦readonly» string[]
    minor major | fn f(a: «string[]¦Iterable<string>»): void
    minor major | fn f(a: «[1, 2]¦number[]»): void
    major major | fn f(a: «Set<any>¦Iterable<string>»): void
    minor major | fn f(): «Iterable¦Generator»<string>
    minor major | fn f(): «readonly string[]¦RegExpMatchArray»
    major major | fn f(): [string «¦, number»]
    minor major | fn f(a: [string «¦, number?»]): void
    minor major | fn f(a: «Map¦ReadonlyMap»<string, { a: 1 }>): void
    major minor | fn f(): Map<string, 1 «¦| 2»>
    none none   | export type A = Set<string>; type B = Date; fn f(): B
    minor major | fn f(a: «"a-b"¦\`a-\${string}\`»): void
    minor major | fn f(a: «{ a: 1 }¦object»): void
    minor major | fn f(a: «string¦{ length: number }»): void
    minor major | fn f(a: «() => void¦Function»): void
    minor major | fn f(a: «true¦boolean»): void
    major minor | fn f(a: string «¦& { brand: 1 }»): void
    major major | fn f(a: «Date¦RegExp»): void
    major minor | fn f(«¦this: Date»): void
    minor major | fn f(a: unknown): «boolean¦a is string»
    unsure unsure | fn f(a: unknown): a is string «¦| number»`,

  callbacks: `
    major minor | fn f(cb: (a: string «¦| number») => void): void
    minor major | fn f(cb: () => string «¦| number»): void
    minor major | fn f(cb: (a: string «¦, b: number») => void): void
    minor major | fn f(cb: () => «string¦void»): void
    major minor | fn f(cb: (a«¦?»: string) => void): void
    minor major | fn f(cb: (done: (a: 1 «¦| 2») => void) => void): void
    minor major | fn f(): (a: string «¦| number») => void`,

  'any and unknown': `
    major minor | fn f(a: «any¦string»): void
    unsure major | fn f(): «any¦string»
    major minor | fn f(): «any¦unknown»
    none none   | fn f(a: «any¦unknown»): void
    minor major | fn f(): «unknown¦string»
    major minor | fn f(a: Array<«any¦string»>): void
    minor major | fn f(): «string¦never»`,

  overloads: `
    minor major | fn f(a: string): 1 «¦; fn f(a: number): 2»
    minor major | «¦fn f(a: number): 2;» fn f(a: string): 1
    none none   | «fn f(a: string): 1; fn f(a: number): 2¦fn f(a: number): 2; fn f(a: string): 1»
    minor major | «fn f(a: string): 1; fn f(a: number): 1¦fn f(a: string | number): 1»
    major major | fn f(a: string): 1; fn f(a: number): «2¦3»
    unsure major | «¦fn f(a: "x"): 2;» fn f(a: string): 1
    minor major | «¦fn f(a: "x"): 1;» fn f(a: string): number
    unsure unsure | «fn f(a: "x"): 1; fn f(a: string): 2¦fn f(a: string): 2; fn f(a: "x"): 1»`,

  generics: `
    none none   | fn f<«T¦U»>(a: «T¦U»): «T¦U»[]
    major minor | fn f<T «¦extends string»>(a: T): T
    major major | fn f<A, B>(a: A, b: B): «A¦B»
    major major | fn f<«A, B¦B, A»>(a: A, b: B): void
    minor major | fn f«(a: string): string¦<T extends string>(a: T): T»
    major major | fn f<T «¦, U»>(a: T): T
    minor major | fn f<T «¦, U = 1»>(a: T): T
    major minor | fn f<T>(a: T): T «¦| undefined»
    major minor | fn f<T extends string>(a: T): «T¦string»
    minor major | export interface Box<T «¦, U = string»> { a: T; b: «string¦U» }; fn f(): Box<1>
    major major | export interface Box<T «¦, U»> { a: T }
    unsure unsure | export interface Box<T = «string¦number»> { a: T }
    major minor | interface Box<T> { get(): T }; fn f(): Box<1 «¦| 2»>
    minor major | interface Sink<T> { put(a: T): void }; fn f(): Sink<1 «¦| 2»>
    major major | interface Cell<T> { get(): T; set(a: T): void }; fn f(): Cell<1 «¦| 2»>
    none none   | export type A<«T¦X»> = «T¦X» extends (infer «U¦Y»)[] ? «U¦Y» : never
    unsure unsure | export type A<T> = T extends «string¦number» ? 1 : 2
    unsure unsure | export type A<T> = T extends string ? «1¦3» : 2
    none none   | export type A<T> = { [«K¦P» in keyof T]: T[«K¦P»][] }
    unsure unsure | export type A<T> = { [K in keyof T]«¦?»: T[K] }
    unsure unsure | fn f<T>(a: T): «Partial¦Required»<T>
    minor unsure | fn f<T>(a: «T¦Readonly<T>»): void
    none none   | export type Same<«T¦U»> = «T¦U»
    unsure unsure | type If<T, A> = T extends 1 ? A : 0; fn f<T>(a: T): If<T, «"a"¦"b"»>
    none none   | fn f<T, «K¦P» extends keyof T>(a: T, key: «K¦P»): T[«K¦P»]
    minor major | interface E { a: 1 «¦; b: 2» }; fn on<K extends keyof E>(key: K, cb: (e: E[K]) => void): void
    major major | interface A { a: 1; b: 2 }; fn f(): Omit<A, «"a"¦"b"»>
    minor major | export interface O { a: 1 «¦| 2» }; fn f(o: Partial<O>): void
    major major | export interface O { a?: 1 «¦; b?: 2» }; fn f(o: Required<O>): void
    minor major | fn f(o: Record<string, 1 «¦| 2»>): void`,

  interfaces: `
    none none   | export interface A { «a: 1; b(): 2¦b(): 2; a: 1» }
    none none   | export «interface A¦type A =» { a: 1 }; fn f(a: A): A
    none none   | export interface A { «f(a: 1): 2¦f: (a: 1) => 2» }
    none none   | «export interface A { a: 1; b: 2 }¦interface B { b: 2 }; export interface A extends B { a: 1 }»
    major major | export interface Shape { area(): number «¦; edge(): number» }
    minor major | export interface Shape { area(): number «¦; edge?(): number» }
    major major | export interface Plugin { run(): void «¦; stop(): void» }; fn use(p: Plugin): void
    minor major | export interface Result { a: 1 «¦; b: 2» }; fn f(): Result
    minor major | export interface Event { a: 1 «¦; b: 2» }; fn on(cb: (e: Event) => void): void
    major major | export interface Both { a: 1 «¦; b: 2» }; fn f(a: Both): Both
    major major | export interface R { a: 1 «¦; b: 2» }; fn f(): R; fn g(make: () => Promise<R>): void
    minor major | export interface O { a«¦?»: 1 }; fn f(o: O): void
    major minor | export interface R { a«¦?»: 1 }; fn f(): R
    major minor | export interface R { «¦readonly» a: 1 }; fn f(): R
    major minor | export interface O { «¦readonly» a: 1 }; fn f(o: O): void
    major minor | interface R { a: 1 }; fn f(): «R¦Readonly<R>»
    major minor | export interface R { f(a: string «| number¦»): void }; fn f(): R
    minor major | export interface P { f(a: string «| number¦»): void }; fn use(p: P): void
    minor major | interface A { a: 1 }; interface B extends A { b: 2 }; fn f(x: «B¦A»): void
    major minor | fn f(): { a: 1; «[key: string]: 1¦» }
    minor major | fn f(o: { a: 1 } «¦& { b?: 2 }»): void
    major major | export interface A { [Symbol.«iterator¦asyncIterator»](): 1 }`,

  classes: `
    none none   | export declare class A { private «a¦b»; #private; f(other: A): A }
    none none   | export declare class A { «¦private helper;» f(): this }; fn f(a: A): void
    minor major | export declare class A { private a; f(): 1 «¦; g(): 2» }; fn f(a: A): void
    minor major | declare class A { private a; f(): 1 «¦; g(): 2» }; fn f(a: A): A
    major minor | export declare class A { f(a: string «| number¦»): void }
    major major | export declare class A { constructor(«¦a: 1») }
    minor major | export declare class A { constructor(«¦a?: 1») }
    major minor | export declare class A { «¦private» constructor() }
    major minor | export declare class A { «¦protected» constructor() }
    major minor | export declare «¦abstract» class A { f(): 1 }
    major major | export declare abstract class A { «¦abstract f(): 1» }
    major major | export declare abstract class A { abstract f(a: 1 «¦| 2»): 1 }
    major minor | export declare class A { «¦protected» f(): 1 }
    major minor | export declare class A { «protected¦private» f(): 1 }
    minor major | export declare class A { «¦static make(): A» }
    major minor | export declare class A { get a(): 1; «set a(to: 1)¦» }
    major minor | export declare class A { get a(): 1; set a(to: 1 «| 2¦») }
    major major | export declare class A { a: string «| number¦» }
    minor major | export declare class A { readonly a: string «| number¦» }
    major minor | export declare class A «extends Error¦» {}
    major major | export declare class A { private a }; export declare class B { private a }; fn f(x: «A¦B»): void
    minor major | export declare class A { private a }; export declare class B extends A { b: 1 }; fn f(x: «B¦A»): void
    major major | declare class Base<T> { get(): T }; export declare class A extends Base<«1¦2»> {}
    minor major | export declare class A<T> { map<U>(f: (a: T) => U): A<U>; «¦all(): A<T[]>» }`,

  'unions and enums': `
    none none   | export type A = «"a" | "b"¦"b" | "a"»
    none none   | type V = string | Array<V>; fn f(a: V | V[]): void
    none none   | fn f(a: { a: 1 } «¦| { a: 1 }»): void
    minor major | export type Mode = "a" «¦| "b"»; fn f(mode?: Mode): void
    major major | export type State = "a" «¦| "b"»; fn f(): State
    major major | export type Unused = "a" «¦| "b"»
    minor major | type A = { is: "a" } «¦| { is: "b" }»; fn f(a: A): void
    minor major | type A = { is: "a"; x: 1 «¦; y: 2» } | { is: "b" }; fn f(): A
    major major | type A = { is: "a"; x: «1¦2» } | { is: "b" }; fn f(): A
    none none   | export declare enum E { «A = 0, B = 1¦B = 1, A = 0» }; fn f(e: E): E
    minor major | export declare enum E { A = 0, B = 1 «¦, C = 2» }
    minor major | export declare enum E { A = "a" «¦, B = "b"» }; fn f(e: E): void
    major major | export declare enum E { A = 0, B = 1 «¦, C = 2» }; fn f(): E
    major major | export declare enum E { A = 0, B = «1¦2» }
    major none  | export declare «¦const» enum E { A = 0 }
    major major | export declare enum E { A = 0 }; export declare enum F { A = 0 }; fn f(e: «E¦F»): void
    minor major | export declare enum E { A = "a", B = "b" }; fn f(e: «E¦string»): void
    none none   | export declare const key: unique symbol; export interface A { [key]: 1 }; fn f(k: typeof key): «A¦A»
    major major | export declare const a: unique symbol, b: unique symbol; fn f(k: typeof «a¦b»): void`,

  'types that are reached only through an export': `
    major major | interface O { a: 1 «¦; b: 2» }; fn f(o: O): void
    minor major | interface O { a: 1 «¦; b?: 2» }; fn f(o: O): void
    major major | interface C { c: «1¦2» }; interface B { c: C[] }; fn f(): Promise<{ b: B }>
    none none   | interface «O¦P» { a: 1 }; fn f(o: «O¦P»): void
    none none   | interface Unused { a: «1¦2» }; fn f(): void
    none none   | type «J¦K» = string | «J¦K»[] | { [key: string]: «J¦K» }; fn f(a: «J¦K»): «J¦K»
    major major | interface A { b: B; x: «1¦2» }; interface B { a: A }; fn f(): B
    none none   | interface «A¦B»<T> { a: T; next: «A¦B»<T[]> }; fn f(): «A¦B»<1>
    major major | interface A<T> { a: T; next: A<T[]>; x: «1¦2» }; fn f(): A<1>
    none none   | type «A¦B»<T> = { [K in keyof T]: «A¦B»<{ in: T }> }; fn f(): «A¦B»<{ a: 1 }>
    major major | type P<T> = Partial<{ a: T }>; fn f(): P<P<P<P<«1¦2»>>>>`,
}
