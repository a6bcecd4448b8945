// Is handed a server that listens in another network namespace, and joins its clients to a port here.
import { connect } from 'node:net'
import { pipeline } from 'node:stream'

process.once('message', (port, server) => {
  server.on('connection', (outer) => {
    const inner = connect({ host: '127.0.0.1', port, noDelay: true })
    pipeline(outer.setNoDelay(), inner, outer, () => {})
  })
  process.send('forwarding')
})
process.once('disconnect', () => process.exit())
console.log('ready')
