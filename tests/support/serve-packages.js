// node serve-packages.js HOST JSON: a stand-in upstream of `[{manifest, bytes}]`, padded with noise.
import { randomBytes } from 'node:crypto'
import { StandIn } from './stand-in.js'

const [host, packages] = process.argv.slice(2)
const upstream = new StandIn()
for (const { manifest, bytes } of JSON.parse(packages))
  upstream.publish(manifest, { 'data.bin': randomBytes(bytes) })
console.log((await upstream.listen(4873, host)).url)
