import type { Run } from '../command.ts'
import { planSetup } from '../setup/plan-setup.ts'
import { planUndo } from '../setup/plan-undo.ts'

export const run: Run<{ undo?: boolean }> = (context, { options }) =>
  options.undo ? planUndo(context) : planSetup(context)
