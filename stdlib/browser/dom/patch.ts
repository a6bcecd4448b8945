import type { Element } from 'wool/ui'
import { dress, fill, redress } from './attributes.ts'
import { longestRise } from './longest-rise.ts'
import type { Mounted } from './mounted.ts'
import { tagOf } from './tags.ts'

type AnyElement = Element<unknown>

export function create(element: AnyElement, parent?: Mounted): Mounted {
  const tag = tagOf(element, parent)
  const dom = tag ? document.createElement(tag) : document.createTextNode(element.text)
  const mounted: Mounted = { element, parent, tag, dom, children: [] }
  if (!tag) return mounted
  if (element.kind === 'text') dom.textContent = element.text
  else {
    dress(dom as HTMLElement, element)
    fill(dom, element)
    for (const child of element.children) {
      const made = create(child, mounted)
      mounted.children.push(made)
      dom.appendChild(made.dom)
    }
  }
  return mounted
}

/** Changes as little as it can. Returns `mounted`, or what has taken its place. */
export function patch(mounted: Mounted, element: AnyElement): Mounted {
  const { element: old, dom, parent } = mounted
  if (old === element) return mounted
  if (old.kind !== element.kind || mounted.tag !== tagOf(element, parent)) {
    const made = create(element, parent)
    dom.replaceWith(made.dom)
    return made
  }
  mounted.element = element
  if (element.kind === 'text') {
    if (old.text !== element.text) dom.textContent = element.text
  } else if (mounted.tag) {
    redress(dom as HTMLElement, old, element)
    fill(dom, element)
    patchChildren(mounted, old.keys)
  }
  return mounted
}

/** Children with no keys match by their places, as all their keys are alike. */
function patchChildren(parent: Mounted, oldKeys: AnyElement['keys']): void {
  const { children } = parent
  const { children: wanted, keys } = parent.element
  const shared = Math.min(children.length, wanted.length)
  let start = 0
  for (; start < shared && oldKeys?.[start] === keys?.[start]; start++)
    children[start] = patch(children[start] as Mounted, wanted[start] as AnyElement)
  if (start === children.length && start === wanted.length) return

  const rest: (Mounted | undefined)[] = children.splice(start)
  const places = new Map(rest.map((_, at) => [oldKeys?.[start + at], at]))
  const origins = wanted.slice(start).map((element, at) => {
    const origin = places.get(keys?.[start + at]) ?? -1
    const old = rest[origin]
    children.push(old ? patch(old, element) : create(element, parent))
    if (!old) return -1
    rest[origin] = undefined
    return origin
  })
  for (const gone of rest) gone?.dom.remove()

  const staying = longestRise(origins)
  let before: Node | null = null
  for (let at = origins.length - 1; at >= 0; at--) {
    const { dom } = children[start + at] as Mounted
    if (!staying.has(at)) parent.dom.insertBefore(dom, before)
    before = dom
  }
}
