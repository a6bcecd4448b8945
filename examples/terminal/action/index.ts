import * as Terminal from 'wool/terminal'

export default Terminal.action(() => {
  console.log('Hello, World!')
})
