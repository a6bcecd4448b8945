/** Parsers can be made to take minutes. Here that freezes nothing, and the page can end it. */
import { safeTree } from './sanitise.ts'

addEventListener('message', ({ data }: MessageEvent<string>) => {
  try {
    postMessage(safeTree(data))
  } catch {
    postMessage(null)
  }
})
