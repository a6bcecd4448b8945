import type { VNode } from 'preact'
import { useState } from 'preact/hooks'

export function Command({ text }: { text: string }): VNode {
  const [copied, setCopied] = useState<string>()
  const copy = (): Promise<void> => navigator.clipboard.writeText(text).then(() => setCopied(text))
  return (
    <div class="command">
      <code>{text}</code>
      {/* Plain HTTP from another machine has no clipboard. One click still selects it all. */}
      {isSecureContext && (
        <button type="button" class="link" onClick={copy} aria-live="polite">
          {copied === text ? 'Copied' : 'Copy'}
        </button>
      )}
    </div>
  )
}
