// A stand-in upstream with one open package, and one that takes the token given as the argument.
import { requireToken, StandIn } from './stand-in.js'

const upstream = await new StandIn().listen()
for (const name of ['@corp/open', '@corp/real']) upstream.publish({ name, version: '1.0.0' })
requireToken(upstream, process.argv[2], /real/)
console.log(upstream.url)
