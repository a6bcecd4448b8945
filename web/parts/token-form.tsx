import type { VNode } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import { useToken, writeToken } from '../token.ts'

/** `refusal` is why the token that is held, if one is, did not do. */
export function TokenForm({ refusal }: { refusal: string }): VNode {
  const token = useToken()
  const field = useRef<HTMLInputElement>(null)
  useEffect(() => field.current?.focus(), [])
  const submit = (event: Event): void => {
    event.preventDefault()
    if (!field.current) return
    writeToken(field.current.value.trim())
    field.current.value = ''
  }
  return (
    <form class="panel token" onSubmit={submit}>
      <h2>This needs a token</h2>
      <p class="muted">
        Use one from <code>wool registry token create</code>, or the content of{' '}
        <code>$WOOL_HOME/token</code>. It is kept until this tab is closed.
      </p>
      {token && (
        <p class="notice bad" role="alert">
          {refusal}
        </p>
      )}
      <div class="row">
        <input
          ref={field}
          type="password"
          aria-label="Token"
          placeholder="Token"
          autocomplete="off"
          pattern="\s*[!-~]+\s*"
          title="A token has no spaces or accents."
          required
        />
        <button type="submit" class="button primary">
          Continue
        </button>
      </div>
    </form>
  )
}
