import { useEffect, useState } from 'preact/hooks'

/** Kept for this tab alone, and never in a cookie, which the browser would send unasked. */
const KEY = `wool-token-1 ${location.pathname}`
const CHANGED = 'wool-token'

export function readToken(): string | null {
  return sessionStorage.getItem(KEY)
}

export function writeToken(token: string | null): void {
  if (token === null) sessionStorage.removeItem(KEY)
  else sessionStorage.setItem(KEY, token)
  dispatchEvent(new Event(CHANGED))
}

export function useToken(): string | null {
  const [token, setToken] = useState(readToken)
  useEffect(() => {
    const update = (): void => setToken(readToken())
    addEventListener(CHANGED, update)
    return () => removeEventListener(CHANGED, update)
  }, [])
  return token
}
