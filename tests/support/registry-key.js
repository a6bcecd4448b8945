import { generateKeyPairSync, sign } from 'node:crypto'
import { digest } from './tarball.js'

/** A key such as npm's registry signs with. `published` is its entry in `/-/npm/v1/keys`. */
export function newRegistryKey({ expires = null, namedCurve = 'P-256' } = {}) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve })
  const der = publicKey.export({ format: 'der', type: 'spki' })
  const published = {
    keyid: `SHA256:${digest('sha256', der, 'base64').replace('=', '')}`,
    keytype: 'ecdsa-sha2-nistp256',
    scheme: 'ecdsa-sha2-nistp256',
    key: der.toString('base64'),
    expires,
  }
  return { published, privateKey }
}

/** An entry of `dist.signatures`. */
export function signWith({ published, privateKey }, { name, version }, tarball) {
  const message = `${name}@${version}:sha512-${digest('sha512', tarball, 'base64')}`
  const sig = sign('sha256', Buffer.from(message), privateKey).toString('base64')
  return { keyid: published.keyid, sig }
}
