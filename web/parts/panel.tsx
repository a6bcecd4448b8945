import type { ComponentChildren, VNode } from 'preact'

interface PanelProps {
  title: string
  /** Goes opposite the title. */
  corner?: ComponentChildren
  children: ComponentChildren
}

export function Panel({ title, corner, children }: PanelProps): VNode {
  return (
    <section class="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {corner}
      </header>
      {children}
    </section>
  )
}
