/** Two packages that share a version and their dependencies, and a third that they need. */
export const monorepo = (settings = {}, dependencies = {}) => ({
  'wool.json': { private: true, ...settings, workspaces: ['workspaces/main', 'workspaces/other'] },
  'workspaces/main/wool.json': {
    private: true,
    version: '1.2.0',
    workspaces: ['main-core', 'main-extra'],
    dependencies: { ...dependencies, 'acme/other': 'workspace:workspaces/other' },
  },
  'workspaces/main/main-core/wool.json': { name: 'acme/main-core' },
  'workspaces/main/main-core/src/something.ts': 'export {}',
  'workspaces/main/main-extra/wool.json': { name: 'acme/main-extra' },
  'workspaces/other/wool.json': { name: 'acme/other', version: '2.3.0', dependencies: {} },
})
