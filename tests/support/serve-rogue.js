// node serve-rogue.js FOLDER PORT CODE: a teammate gone bad, for a host of the lab. It offers every
// tarball and sends rubbish for it, and gossips the records in FOLDER/records.json.
import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { RoguePeer } from './rogue-peer.js'

const [folder, port, code] = process.argv.slice(2)
const rogue = await RoguePeer.listen(join(folder, 'store'), {
  host: '0.0.0.0',
  port: Number(port),
  code,
})
rogue.answers.locate = (hashes) =>
  hashes.map(() => ({ size: 1000, restricted: false, drive: null }))
rogue.answers.read = () => randomBytes(1000)
const records = JSON.parse(readFileSync(join(folder, 'records.json'), 'utf8'))
if (records.length > 0) await rogue.gossip(records.map((text) => Buffer.from(text)))
console.log(port)
