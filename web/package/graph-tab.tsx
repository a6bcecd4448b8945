import type { VNode } from 'preact'
import { useEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Graph, PackageQuery } from '../../protocol/page.ts'
import { formatCount } from '../format.ts'
import { Empty } from '../parts/empty.tsx'
import { Loaded } from '../parts/loaded.tsx'
import { packageLink } from '../route.ts'
import { useView } from '../use-data.ts'
import { type Box, drawGraph } from './graph-layout.ts'

export function GraphTab({ name, version }: PackageQuery): VNode {
  return (
    <Loaded data={useView('graph', { name, version })}>
      {(graph) =>
        graph.nodes.length > 1 ? <Picture graph={graph} /> : <Empty title="It depends on nothing" />
      }
    </Loaded>
  )
}

function Picture({ graph }: { graph: Graph }): VNode {
  const { width, height, boxes, curves } = useMemo(() => drawGraph(graph), [graph])
  const [lit, setLit] = useState<number>()
  const frame = useRef<HTMLDivElement>(null)
  useEffect(() => {
    frame.current?.scrollTo(0, (boxes[0]?.y ?? 0) - frame.current.clientHeight / 2)
  }, [boxes])
  const direct = graph.edges.filter(([from]) => from === 0).length
  return (
    <>
      <p class="muted footnote">
        {graph.isCut && 'The nearest '}
        {formatCount(boxes.length - 1, 'package')}, {direct} of them direct.
        {graph.nodes.some(({ found }) => !found) &&
          ' A dashed one is not held, so it is not followed.'}
      </p>
      <div class="graph" ref={frame}>
        <svg width={width} height={height} aria-label="Dependency graph">
          {curves.map(({ from, to, path }) => (
            <path
              key={`${from} ${to}`}
              d={path}
              class={from === lit || to === lit ? 'lit' : undefined}
            />
          ))}
          {boxes.map((box, place) => (
            <Node key={place} box={box} light={(isLit) => setLit(isLit ? place : undefined)} />
          ))}
        </svg>
      </div>
    </>
  )
}

function Node({ box, light }: { box: Box; light(isLit: boolean): void }): VNode {
  const { node, lines, x, y, width, height } = box
  const { name, range, found } = node
  return (
    <a
      class={found?.kind ?? 'unknown'}
      href={packageLink(name, { version: found?.version, tab: 'dependencies' })}
      aria-label={`${name} ${found?.version ?? `${range}, not held`}`}
      onFocus={() => light(true)}
      onBlur={() => light(false)}
      onPointerEnter={() => light(true)}
      onPointerLeave={() => light(false)}
    >
      <rect x={x - width / 2} y={y - height / 2} width={width} height={height} rx="9" />
      <text x={x} y={y - 3}>
        {lines[0]}
      </text>
      <text x={x} y={y + 13} class="minor">
        {lines[1]}
      </text>
    </a>
  )
}
