import { application, command, required } from 'wool/terminal'

export default application({
  commands: {
    one: command({
      description: 'Has flags that are given by their defaults alone',
      args: { entry: required() },
      flags: {
        clean: false,
        outDir: './dist',
      },
      action: (cmd) => console.log(`Building ${cmd.entry} into ${cmd.outDir}`),
    }),
    two: command({
      description: 'Takes nothing',
      action: () => console.log('Two'),
    }),
  },
})
