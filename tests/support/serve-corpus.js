// node serve-corpus.js HOST PORT: the stand-in upstream as a process, for a host of the lab.
import { loadCorpus } from './corpus.js'
import { StandIn } from './stand-in.js'

const [host, port] = process.argv.slice(2)
const upstream = new StandIn()
loadCorpus(upstream, { slim: true })
console.log((await upstream.listen(Number(port), host)).url)
