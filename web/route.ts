import { useEffect, useState } from 'preact/hooks'

/** `#/<section>/<rest>?<query>`. */
export interface Route {
  section: string
  rest: string
  query: URLSearchParams
}

export function useRoute(): Route {
  const [hash, setHash] = useState(location.hash)
  useEffect(() => {
    const update = (): void => setHash(location.hash)
    addEventListener('hashchange', update)
    update()
    return () => removeEventListener('hashchange', update)
  }, [])
  const [path = '', ...query] = hash.replace(/^#\/?/, '').split('?')
  const [section = '', ...rest] = path.split('/')
  return { section, rest: rest.join('/'), query: new URLSearchParams(query.join('?')) }
}

export function linkTo(path: string, query: Record<string, string | undefined> = {}): string {
  const given = Object.entries(query).filter((pair): pair is [string, string] => !!pair[1])
  return `#/${path}${given.length > 0 ? `?${new URLSearchParams(given)}` : ''}`
}

export function packageLink(name: string, query?: { version?: string; tab?: string }): string {
  return linkTo(`package/${name}`, query)
}
