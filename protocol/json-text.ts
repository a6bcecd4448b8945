/** JSON as people save it: with a byte-order mark, in UTF-16, with comments or trailing commas. */
import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser'
import { WoolError } from './error.ts'

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be'

export function parseJsonFile(bytes: Uint8Array, file: string): unknown {
  return parseJsonText(decodeText(bytes, file), file)
}

export function parseJsonText(text: string, file: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    const errors: ParseError[] = []
    const value: unknown = parse(text, errors, { allowTrailingComma: true })
    if (errors[0]) throw syntaxError(file, text, errors[0])
    return value
  }
}

/** Says why a parser of plain JSON, as npm's and Node's are, would refuse a file that we can read. */
export function whyNotPlainJson(bytes: Uint8Array, file: string): string | undefined {
  if (detectEncoding(bytes) !== 'utf-8') return 'is saved as UTF-16'
  const text = decodeText(bytes, file)
  const errors: ParseError[] = []
  parse(text, errors, { disallowComments: true })
  if (!errors[0]) return undefined
  const { error, offset } = errors[0]
  if (printParseErrorCode(error) === 'InvalidCommentToken') {
    return `has a comment on line ${lineAt(text, offset)}`
  }
  return `has a trailing comma on line ${lineAt(text, text.lastIndexOf(',', offset))}`
}

export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes)
    throw new WoolError('BAD_FILE', {
      subject: file,
      problem: `${file} is not valid ${encoding.toUpperCase()} on line ${lineAt(lossy, lossy.indexOf('\uFFFD'))}.`,
      next: 'Save it as UTF-8.',
    })
  }
}

/** By byte-order mark, or by the zero byte beside a first character that is ASCII. */
export function detectEncoding([first, second]: Uint8Array): Encoding {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be'
  return 'utf-8'
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n|\r|\n/).length
}

function syntaxError(file: string, text: string, { error, offset }: ParseError): WoolError {
  const cause = printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase()
  return new WoolError('BAD_FILE', {
    subject: file,
    problem:
      text.trim() === ''
        ? `${file} is empty.`
        : `${file} is not valid JSON: ${cause} on line ${lineAt(text, offset)}.`,
    next: 'Mend the file and try again.',
  })
}
