import say from 'hello/say'
import * as Terminal from 'wool/terminal'

export default Terminal.action(async () => {
  await say('Hello, World!')
  await say('Hello', { colors: true })
})
