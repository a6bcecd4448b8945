/** The default export of an app. `wool run NAME build` makes a site of it. */
export interface Program {
  /** `root` is an HTML element. Its type stays unnamed, so that an app needs none of the DOM's. */
  readonly mount: (root: unknown) => void
}
