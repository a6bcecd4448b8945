/** Text from a peer or a file must not move the cursor, retitle the window or reverse a line. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]|\p{Bidi_Control}/gu, '\uFFFD')
}
