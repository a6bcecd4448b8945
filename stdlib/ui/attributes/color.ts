/** `#rgb`, `#rrggbb` or `#rrggbbaa`. */
export type Color = `#${string}`

/** Each is from 0 to 255. */
export function rgb(red: number, green: number, blue: number): Color {
  return `#${hex(red)}${hex(green)}${hex(blue)}`
}

/** `alpha` is from 0 to 1. A terminal ignores it. */
export function rgba(red: number, green: number, blue: number, alpha: number): Color {
  return `${rgb(red, green, blue)}${hex(alpha * 255)}`
}

function hex(level: number): string {
  const byte = Math.min(Math.max(Math.round(level) || 0, 0), 255)
  return byte.toString(16).padStart(2, '0')
}
