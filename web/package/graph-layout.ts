import { graphlib, layout } from '@dagrejs/dagre'
import type { Graph, GraphNode } from '../../protocol/page.ts'

export interface Box {
  node: GraphNode
  lines: [name: string, version: string]
  /** Its centre. */
  x: number
  y: number
  width: number
  height: number
}

export interface Drawing {
  width: number
  height: number
  boxes: Box[]
  curves: { from: number; to: number; path: string }[]
}

interface Point {
  x: number
  y: number
}

const LINE_CHARACTERS = 28
/** Labels are monospaced, so that they need no measuring. */
const CHARACTER_WIDTH = 7.3

/** Left to right, with each package past all that depend on it. */
export function drawGraph({ nodes, edges }: Graph): Drawing {
  const graph = new graphlib.Graph()
  graph.setGraph({ rankdir: 'LR', nodesep: 12, edgesep: 8, ranksep: 44, marginx: 16, marginy: 16 })
  const boxes = nodes.map((node): Box => {
    const lines: Box['lines'] = [clip(node.name), clip(node.found?.version ?? node.range)]
    const width = 24 + CHARACTER_WIDTH * Math.max(lines[0].length, lines[1].length)
    return { node, lines, x: 0, y: 0, width, height: 44 }
  })
  for (const [place, box] of boxes.entries()) graph.setNode(String(place), box)
  const links = edges
    .filter(([from, to]) => from !== to)
    .map(([from, to]) => ({ from, to, label: { points: [] as Point[] } }))
  for (const { from, to, label } of links) graph.setEdge(String(from), String(to), label)
  layout(graph)
  const { width = 0, height = 0 } = graph.graph()
  const curves = links.map(({ from, to, label }) => {
    const [start, end] = [boxes[from], boxes[to]] as [Box, Box]
    const way = Math.sign(end.x - start.x)
    const points = [side(start, way), ...label.points.slice(2, -2), side(end, -way)]
    return { from, to, path: curveThrough(points) }
  })
  return { width, height, boxes, curves }
}

function clip(text: string): string {
  return text.length > LINE_CHARACTERS ? `${text.slice(0, LINE_CHARACTERS - 1)}…` : text
}

function side({ x, y, width }: Box, way: number): Point {
  return { x: x + (way * width) / 2, y }
}

/** Level at each point, so that it meets the boxes squarely. */
function curveThrough(points: Point[]): string {
  return points
    .map(({ x, y }, i) => {
      const last = points[i - 1]
      return last
        ? `C${(last.x + x) / 2},${last.y} ${(last.x + x) / 2},${y} ${x},${y}`
        : `M${x},${y}`
    })
    .join('')
}
