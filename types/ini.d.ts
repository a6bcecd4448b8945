// The parts that wool uses of npm's ini parser, which ships no types.

declare module 'ini' {
  export function parse(text: string): Record<string, unknown>
  export function safe(value: string): string
  export function unsafe(text: string): unknown
}
