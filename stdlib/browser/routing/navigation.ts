import { Cmd } from 'wool/ui'
import { inApp } from '../base.ts'

/** Changes the address without loading a page, and adds to the history. */
export function pushUrl(url: string): Cmd {
  return Cmd.of(() => {
    // As a link to the page that one is on does, that adds nothing.
    if (new URL(inApp(url), location.href).href === location.href) change('replaceState', url)
    else change('pushState', url)
    scrollTo(0, 0)
  })
}

export function replaceUrl(url: string): Cmd {
  return Cmd.of(() => change('replaceState', url))
}

export function back(steps = 1): Cmd {
  return Cmd.of(() => history.go(-steps))
}

export function forward(steps = 1): Cmd {
  return back(-steps)
}

/** Leaves the app for another page. */
export function load(url: string): Cmd {
  return Cmd.of(() => {
    const { protocol, href } = new URL(inApp(url), location.href)
    if (protocol !== 'javascript:') location.assign(href)
  })
}

function change(how: 'pushState' | 'replaceState', url: string): void {
  history[how](null, '', inApp(url))
  // The browser tells of its own buttons alone. Later, as `init` may be what has asked.
  queueMicrotask(() => dispatchEvent(new PopStateEvent('popstate')))
}
