import { init, update, view } from 'counter/view'
import { ui } from 'wool/terminal'

export default ui({ init, update, view })
