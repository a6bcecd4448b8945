import type { VNode } from 'preact'
import type { Trouble } from '../api.ts'
import { Command } from './command.tsx'

export function TroubleNotice({ trouble }: { trouble: Trouble }): VNode {
  return (
    <div class="notice bad" role="alert">
      <p>
        <strong>{trouble.problem}</strong> {trouble.next}
      </p>
      {trouble.command && <Command text={trouble.command} />}
    </div>
  )
}
