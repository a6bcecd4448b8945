/** The path at which the site is served, without its last slash. `build --base` writes it in the page. */
export function base(): string {
  return document.body.dataset.base ?? ''
}

/** A path that starts with one slash is from the app's own root. */
export function inApp(url: string): string {
  return /^\/(?!\/)/.test(url) ? base() + url : url
}
