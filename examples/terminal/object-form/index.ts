import { alias, boolean, command, required, string } from 'wool/terminal'

export default command({
  args: {
    entry: required(),
  },
  flags: {
    clean: [alias('c'), boolean(false)],
    outDir: [alias('o'), string('./dist')],
  },
  action: (cmd) => {
    if (cmd.clean) console.log(`Cleaning ${cmd.outDir}`)
    console.log(`Building ${cmd.entry} into ${cmd.outDir}`)
  },
})
