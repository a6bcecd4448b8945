import { alias, arg, boolean, command, flag, required, string } from 'wool/terminal'

export default command({
  args: [arg('entry', required())],
  flags: [flag('clean', alias('c'), boolean(false)), flag('outDir', alias('o'), string('./dist'))],
  action: (cmd) => {
    if (cmd.clean) console.log(`Cleaning ${cmd.outDir}`)
    console.log(`Building ${cmd.entry} into ${cmd.outDir}`)
  },
})
