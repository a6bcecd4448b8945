import { Type } from 'wool/core'
import { base } from '../base.ts'

export interface Url {
  /** From the app's root, as it is written in an address: `/notes/a%20b`. */
  readonly path: string
  readonly query: Readonly<Record<string, string>>
  /** Without its `#`. */
  readonly fragment: string
  /** All of it, for `Navigation`. */
  readonly href: string
}

export type UrlRequest = Type.Variant<'Internal', [Url]> | Type.Variant<'External', [href: string]>

export const UrlRequest: Type.Custom<{
  Internal: [Type.Parameter<Url>]
  External: [Type.Parameter<string>]
}> = /* @__PURE__ */ Type.custom({ Internal: [Type.unchecked<Url>()], External: [Type.string] })

export function currentUrl(): Url {
  return urlOf(location)
}

/** Nothing for a click that is the browser's to handle: into a new tab, for a file, or to a place on this page. */
export function requestOf(event: MouseEvent): UrlRequest | undefined {
  const link = (event.target as Element).closest<HTMLAnchorElement>(
    'a[href]:not([target],[download])',
  )
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return undefined
  if (link.hash && link.href.split('#')[0] === location.href.split('#')[0]) return undefined
  const isInternal = link.origin === location.origin && `${link.pathname}/`.startsWith(`${base()}/`)
  return isInternal ? UrlRequest.Internal(urlOf(link)) : UrlRequest.External(link.href)
}

function urlOf({ pathname, search, hash, href }: Location | HTMLAnchorElement): Url {
  return {
    path: pathname.slice(base().length).replace(/\/(?:index\.html)?$/, '') || '/',
    query: Object.fromEntries(new URLSearchParams(search)),
    fragment: hash.slice(1),
    href,
  }
}
