const REFERENCE = /\$\{([^${}?:-]+)(?:(\?)|(:?)-([^}]*))?\}/g

export function hasVariable(text: string): boolean {
  return text.search(REFERENCE) >= 0
}

/** The names that the text refers to as `${NAME}`, `${NAME?}`, `${NAME-x}` or `${NAME:-x}`. */
export function variablesIn(text: string): string[] {
  return [...new Set([...text.matchAll(REFERENCE)].map(([, name = '']) => name))]
}

/** For comparing addresses only: what is saved keeps its references. */
export function expand(text: string): string {
  return text.replace(
    REFERENCE,
    (whole, name: string, optional?: string, orEmpty?: string, fallback?: string) => {
      const value = process.env[name]
      return (orEmpty ? value || undefined : value) ?? fallback ?? (optional ? '' : whole)
    },
  )
}

/** The first of these variables that is set, in any case, with the name that it has. */
export function fromEnvironment(...names: string[]): { name: string; value: string } | undefined {
  for (const wanted of names) {
    for (const [name, value] of Object.entries(process.env)) {
      if (value && name.toLowerCase() === wanted) return { name, value }
    }
  }
  return undefined
}
