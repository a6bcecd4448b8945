/** Lengths and places count code points, so no function here cuts an emoji in half. */
import type { List, Maybe } from './index.ts'
import { drop, filter, take } from './list.ts'
import { just, nothing } from './maybe.ts'

export function toList(text: string): List<string> {
  return Object.freeze([...text])
}

export function fromList(characters: List<string>): string {
  return characters.join('')
}

export function isEmpty(text: string): boolean {
  return text === ''
}

export function length(text: string): number {
  return toList(text).length
}

export function reverse(text: string): string {
  return fromList(toList(text).toReversed())
}

export function repeat(times: number, text: string): string
export function repeat(text: string, times: number): string
export function repeat(a: number | string, b: number | string): string {
  const [text, times] = typeof a === 'string' ? [a, b as number] : [b as string, a]
  return text.repeat(Math.max(times, 0))
}

/** Every one, and both as they are written. */
export function replace(before: string, after: string, text: string): string {
  return join(after, split(before, text))
}

export function append(front: string, back: string): string {
  return front + back
}

export function concat(texts: List<string>): string {
  return texts.join('')
}

export function split(separator: string, text: string): List<string> {
  return separator ? Object.freeze(text.split(separator)) : toList(text)
}

export function join(separator: string, texts: List<string>): string {
  return texts.join(separator)
}

export function words(text: string): List<string> {
  return filter(Boolean, text.split(/\s+/))
}

export function lines(text: string): List<string> {
  return Object.freeze(text.split(/\r\n|\r|\n/))
}

/** A negative place counts from the end. */
export function slice(start: number, end: number, text: string): string {
  return fromList(toList(text).slice(start, end))
}

export function left(count: number, text: string): string {
  return fromList(take(count, toList(text)))
}

export function right(count: number, text: string): string {
  return dropLeft(length(text) - count, text)
}

export function dropLeft(count: number, text: string): string {
  return fromList(drop(count, toList(text)))
}

export function dropRight(count: number, text: string): string {
  return left(length(text) - count, text)
}

export function contains(part: string, text: string): boolean {
  return text.includes(part)
}

export function startsWith(part: string, text: string): boolean {
  return text.startsWith(part)
}

export function endsWith(part: string, text: string): boolean {
  return text.endsWith(part)
}

export function toInt(text: string): Maybe<number> {
  return /^[+-]?\d+$/.test(text) && Number.isSafeInteger(+text) ? just(+text) : nothing()
}

export function toFloat(text: string): Maybe<number> {
  const isDecimal = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text)
  return isDecimal && Number.isFinite(+text) ? just(+text) : nothing()
}

export function fromInt(number: number): string {
  return `${Math.trunc(number)}`
}

export function fromFloat(number: number): string {
  return `${number}`
}

export function toUpper(text: string): string {
  return text.toUpperCase()
}

export function toLower(text: string): string {
  return text.toLowerCase()
}

export function padLeft(width: number, character: string, text: string): string {
  return repeat(width - length(text), character) + text
}

export function padRight(width: number, character: string, text: string): string {
  return text + repeat(width - length(text), character)
}

export function trim(text: string): string {
  return text.trim()
}

export function trimLeft(text: string): string {
  return text.trimStart()
}

export function trimRight(text: string): string {
  return text.trimEnd()
}
