import { init, update, view } from 'counter/view'
import { sandbox } from 'wool/browser'

export default sandbox({ init, update, view })
