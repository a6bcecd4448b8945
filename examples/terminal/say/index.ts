import { command, required } from 'wool/terminal'

export default command({
  args: { message: required() },
  flags: { colors: false },
  action: ({ message, colors }) => console.log(colors ? `\x1b[32m${message}\x1b[39m` : message),
})
