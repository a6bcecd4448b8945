/** Three workspaces, each of which needs the one before. `acme/app` prints 4. */
export const CHAIN = {
  'wool.json': { private: true, version: '1.0.0', workspaces: ['packages/*'] },
  'packages/app/wool.json': { name: 'acme/app', dependencies: { 'acme/mid': 'workspace:*' } },
  'packages/app/index.ts': `import { twice } from 'acme/mid'\nexport default () => console.log(twice(2))\n`,
  'packages/core/wool.json': { name: 'acme/core' },
  'packages/core/index.ts': `export * from './src/add'\n`,
  'packages/core/src/add.ts': 'export const add = (a: number, b: number) => a + b\n',
  'packages/mid/wool.json': { name: 'acme/mid', dependencies: { 'acme/core': 'workspace:*' } },
  'packages/mid/index.ts': `import { add } from 'acme/core'\nexport const twice = (n: number) => add(n, n)\n`,
}

export const IN_ORDER = ['acme/core', 'acme/mid', 'acme/app']
