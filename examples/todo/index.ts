import { routedApplication } from 'wool/browser'
import { init, update } from './model.ts'
import { view } from './view.ts'

export default routedApplication({ init, update, view })
