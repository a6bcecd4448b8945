import type { CommandSpec } from '../command.ts'

/** The runtime. */
export const PROGRAM_COMMANDS: CommandSpec<never>[] = []
