// Commits that git signed with ssh-keygen and gpg: see make.sh beside them.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { CHECKOUT } from './files.js'

export const commitFixture = (file) =>
  readFileSync(join(CHECKOUT, 'tests/fixtures/commits', file), 'utf8')

export const SIGNED_COMMITS = Object.entries(JSON.parse(commitFixture('expected.json'))).map(
  ([name, expected]) => ({
    name,
    ...expected,
    object: commitFixture(`${name}.commit`),
    publicKey: commitFixture(`${name}.pub`),
  }),
)
