// Builds dist/ after `npm ci`, before `npm pack`, and when wool is installed from a git URL.
//
// `npm install --global <git URL>` needs more. npm prepares its temporary clone with a second
// `npm install` that inherits --global. That one installs no dependencies, and replaces the folder
// that the first is filling with a link to the clone, which is about to be deleted. It runs this
// script, and then the first npm does too: the second run builds, and puts a real folder back.
import { execSync } from 'node:child_process'
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  renameSync,
  rmSync,
  unlinkSync,
} from 'node:fs'
import { dirname, join } from 'node:path'

const { npm_config_global_prefix: prefix = '', npm_package_name: name = '' } = process.env
const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name)
const isLinkedClone =
  /[\\/]git-clone\w+$/.test(process.cwd()) &&
  existsSync(installed) &&
  lstatSync(installed).isSymbolicLink() &&
  realpathSync(installed) === realpathSync('.')

if (!isLinkedClone) {
  execSync('npm run build', { stdio: 'inherit' })
} else if (!process.env._PACOTE_NO_PREPARE_) {
  // Not in the clone: the first npm may still be unpacking dependencies into it, through the link.
  const stage = mkdtempSync(join(dirname(installed), `.${name}-`))
  try {
    cpSync('.', stage, { recursive: true, filter: (path) => path !== 'node_modules' })
    const npm = (args) =>
      execSync(`npm ${args} --global=false --location=project --prefix=.`, {
        cwd: stage,
        stdio: 'inherit',
      })
    npm('ci --ignore-scripts --include=dev')
    npm('run build')
    npm('prune --ignore-scripts --omit=dev')
    cpSync(join(stage, 'dist'), 'dist', { recursive: true })
    unlinkSync(installed)
    mkdirSync(installed)
    renameSync(join(stage, 'node_modules'), join(installed, 'node_modules'))
  } finally {
    rmSync(stage, { recursive: true, force: true })
  }
}
