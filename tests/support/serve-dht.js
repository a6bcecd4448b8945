// node serve-dht.js HOST PORT: the bootstrap node of a private DHT.
import HyperDHT from 'hyperdht'

const [host, port] = process.argv.slice(2)
await HyperDHT.bootstrapper(Number(port), host).fullyBootstrapped()
console.log(`${host}:${port}`)
