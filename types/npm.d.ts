// The parts that wool uses of npm's own modules, which ship no types.

declare module '@npmcli/config' {
  export default class Config {
    constructor(options: {
      npmPath: string
      argv: string[]
      env: Record<string, string | undefined>
      definitions: object
      shorthands: object
      flatten: unknown
    })
    load(): Promise<void>
    get(key: string): unknown
    getCredentialsByURI(url: string): { token?: unknown; auth?: unknown }
  }
}

declare module '@npmcli/config/lib/definitions/index.js' {
  const npmDefinitions: {
    definitions: { registry: { default: string } }
    shorthands: object
    flatten: unknown
  }
  export default npmDefinitions
}

declare module 'npm-pick-manifest' {
  /** Throws when nothing matches. */
  export default function pickManifest(packument: unknown, wanted: string): unknown
}
