import type * as Acorn from 'acorn'
import { parse, tokTypes } from 'acorn'
import { type SimpleVisitors, simple } from 'acorn-walk'

interface Span {
  start: number
  end: number
}

interface Edit extends Span {
  text: string
}

/** `ses` refuses these wherever they stand, as it does not parse. Each match is one character. */
const REFUSED = /(?<=<!)-(?=-)|(?<=--)>|(?<=\bi)m(?=port\s*(?:\(|\/[/*]))/g
const NOT_A_LINE_END = /[^\n\r\u2028\u2029]/g

/** JavaScript, and changes to it that keep its lines. It prints in a spelling that `ses` accepts. */
export class Script {
  readonly tree: Acorn.Program
  private readonly tokens: Acorn.Token[] = []
  private readonly edits: Edit[] = []

  constructor(
    private readonly source: string,
    sourceType: 'module' | 'commonjs',
  ) {
    this.tree = parse(source, {
      ecmaVersion: 'latest',
      sourceType,
      onToken: this.tokens,
      onComment: (_isBlock, _text, start, end) => this.replace({ start, end }, ''),
    })
  }

  visit(visitors: SimpleVisitors<unknown>): void {
    simple(this.tree, visitors)
  }

  tokenFrom(position: number, text: string): Span {
    const isIt = ({ start, end }: Span): boolean =>
      start >= position && this.source.slice(start, end) === text
    return this.tokens.find(isIt) as Span
  }

  /** What is left of the span becomes spaces. */
  replace({ start, end }: Span, text: string): void {
    const blank = this.source.slice(start, end).replace(NOT_A_LINE_END, ' ')
    const taken = /^ */.exec(blank.slice(0, text.length))?.[0].length
    this.edits.push({ start, end, text: text + blank.slice(taken) })
  }

  /** The semicolon keeps the statements on each side apart. */
  blank(statement: Span): void {
    this.replace(statement, ';')
  }

  insert(position: number, text: string): void {
    this.edits.push({ start: position, end: position, text })
  }

  /** The space keeps it from a keyword before it. */
  wrap({ start, end }: Span, before: string, after: string): void {
    this.insert(start, ` ${before}`)
    this.insert(end, after)
  }

  toString(): string {
    const edits = [...this.edits, ...this.respellings()].sort(
      (a, b) => a.start - b.start || +(a.end > a.start) - +(b.end > b.start) || b.end - a.end,
    )
    let [text, at] = ['', 0]
    for (const { start, end, text: replacement } of edits) {
      if (start < at) continue
      text += this.source.slice(at, start) + replacement
      at = end
    }
    return text + this.source.slice(at)
  }

  /** An escape means the same in a string, a pattern and a name. Between operators, a space does. */
  private respellings(): Edit[] {
    let next = 0
    return [...this.source.matchAll(REFUSED)].map(({ 0: character, index: start }) => {
      while ((this.tokens[next]?.end ?? Number.POSITIVE_INFINITY) <= start) next++
      const { string, template, invalidTemplate, regexp } = tokTypes
      const isText = [string, template, invalidTemplate, regexp].includes(
        this.tokens[next]?.type as Acorn.TokenType,
      )
      const escaped = `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
      return {
        start,
        end: start + 1,
        text: isText || character === 'm' ? escaped : ` ${character}`,
      }
    })
  }
}
