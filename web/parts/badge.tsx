import type { ComponentChildren, VNode } from 'preact'

export type Tone = 'plain' | 'accent' | 'good' | 'warn' | 'bad'

export function Badge(props: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${props.tone ?? 'plain'}`}>{props.children}</span>
}
