/**
 * Changes one value in JSON text, and leaves every other byte alone. jsonc-parser's own `modify`
 * reformats the lines that it touches, and moves or drops the comments on them.
 */
import { createScanner, findNodeAtLocation, type Node } from 'jsonc-parser'
import { treeOf } from './json-field.ts'

type Path = readonly string[]

/** How the file is laid out. One that is all on one line has no `indent`. */
interface Style {
  newline: string
  indent: string | undefined
}

/** Makes any objects that the path lacks. A new key goes in order if the others are in order. */
export function setInJson(text: string, path: Path, value: unknown): string {
  const root = treeOf(text)
  const style = styleOf(text, root)
  const node = findNodeAtLocation(root, [...path])
  if (node) {
    const written = render(value, indentAt(text, node.offset), style)
    return splice(text, node.offset, endOf(node), written)
  }
  const [above, key] = [path.slice(0, -1), path.at(-1) as string]
  const parent = findNodeAtLocation(root, [...above])
  if (parent?.type !== 'object') return setInJson(text, above, { [key]: value })
  const members = parent.children ?? []
  const keys = members.map((member): string => member.children?.[0]?.value)
  const isSorted = above.length > 1 && keys.every((one, i) => one >= (keys[i - 1] ?? ''))
  const at = isSorted ? keys.filter((other) => other < key).length : members.length
  return insert(text, parent, at, style, (indent) => {
    return `${JSON.stringify(key)}: ${render(value, indent, style)}`
  })
}

export function appendInJson(text: string, path: Path, value: unknown): string {
  const root = treeOf(text)
  const list = findNodeAtLocation(root, [...path]) as Node
  const style = styleOf(text, root)
  return insert(text, list, list.children?.length ?? 0, style, (at) => render(value, at, style))
}

/** A comment at the end of its line goes with it. */
export function removeFromJson(text: string, path: Path): string {
  const member = findNodeAtLocation(treeOf(text), [...path])?.parent
  const parent = member?.parent
  if (!member || !parent) return text
  const comma = commaAfter(text, member)
  const previous = parent.children?.[parent.children.indexOf(member) - 1]
  let [start, end] = [member.offset, comma === undefined ? endOf(member) : comma + 1]
  const lineEnd = endOfLine(text, end)
  if (startsLine(text, start) && lineEnd !== undefined)
    [start, end] = [text.slice(0, start).replace(/\r?\n[ \t]*$/, '').length, lineEnd]
  else if (comma === undefined && previous) start = text.slice(0, start).replace(/ +$/, '').length
  else end += /^ */.exec(text.slice(end))?.[0].length ?? 0
  const spare = comma === undefined && previous ? commaAfter(text, previous) : undefined
  const rest = splice(text, start, end, '')
  if (spare !== undefined) return splice(rest, spare, spare + 1, '')
  return rest.slice(0, parent.offset) + rest.slice(parent.offset).replace(/^\{\s*\}/, '{}')
}

/** Moves an object one level down, under `key`, with all its comments. */
export function nestInJson(text: string, path: Path, key: string): string {
  const root = treeOf(text)
  const node = findNodeAtLocation(root, [...path]) as Node
  const { newline, indent } = styleOf(text, root)
  const [inner, name] = [text.slice(node.offset, endOf(node)), JSON.stringify(key)]
  const line = newline + indentAt(text, node.offset)
  const nested = indent
    ? `{${line}${indent}${name}: ${inner.replace(/\n(?![\r\n])/g, `\n${indent}`)}${line}}`
    : `{${name}: ${inner}}`
  return splice(text, node.offset, endOf(node), nested)
}

/** Makes the object or list's child number `at` the text that `write` gives for its indentation. */
function insert(
  text: string,
  parent: Node,
  at: number,
  { newline, indent }: Style,
  write: (indent: string) => string,
): string {
  const children = parent.children ?? []
  const [previous, next] = [children[at - 1], children[at]]
  const neighbour = previous ?? next
  if (!neighbour) {
    const outer = indentAt(text, parent.offset)
    const comments = text.slice(parent.offset + 1, endOf(parent) - 1).trimEnd()
    const line = `${newline}${outer}${indent}${write(outer + indent)}${newline}${outer}`
    return splice(
      text,
      parent.offset + 1,
      endOf(parent) - 1,
      comments + (indent ? line : write('')),
    )
  }
  const own = indentAt(text, neighbour.offset)
  const comma = previous && commaAfter(text, previous)
  const after = previous ? (comma === undefined ? endOf(previous) : comma + 1) : parent.offset + 1
  const lineEnd = startsLine(text, neighbour.offset) ? endOfLine(text, after) : undefined
  const added = write(own) + (next || comma !== undefined ? ',' : '')
  const gap = lineEnd === undefined ? ' ' : newline + own
  if (!previous && lineEnd === undefined)
    return splice(text, neighbour.offset, neighbour.offset, `${added} `)
  const grown = splice(text, lineEnd ?? after, lineEnd ?? after, gap + added)
  return previous && comma === undefined ? splice(grown, after, after, ',') : grown
}

function render(value: unknown, outer: string, { newline, indent }: Style): string {
  return JSON.stringify(value, null, indent).replaceAll('\n', newline + outer)
}

function styleOf(text: string, root: Node): Style {
  const newline = text.includes('\r\n') ? '\r\n' : '\n'
  const [first] = root.children ?? []
  if (first && !text.slice(root.offset, endOf(root)).includes('\n'))
    return { newline, indent: undefined }
  return { newline, indent: (first && indentAt(text, first.offset)) || '  ' }
}

function commaAfter(text: string, node: Node): number | undefined {
  const scanner = createScanner(text, true)
  scanner.setPosition(endOf(node))
  scanner.scan()
  const offset = scanner.getTokenOffset()
  return text[offset] === ',' ? offset : undefined
}

/** Where the line ends, if there is nothing but space and comments from `offset` to there. */
function endOfLine(text: string, offset: number): number | undefined {
  const rest = /^(?:[ \t]|\/\*(?:(?!\*\/).)*\*\/)*(?:\/\/.*)?(?=\r?\n)/.exec(text.slice(offset))
  return rest ? offset + rest[0].length : undefined
}

function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1))?.[0] ?? ''
}

function startsLine(text: string, offset: number): boolean {
  return text[offset - indentAt(text, offset).length - 1] === '\n'
}

function endOf({ offset, length }: Node): number {
  return offset + length
}

function splice(text: string, start: number, end: number, added: string): string {
  return text.slice(0, start) + added + text.slice(end)
}
