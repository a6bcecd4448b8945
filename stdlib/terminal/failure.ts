/** The user's to put right, and so shown with no stack trace. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message)
  }
}

export class WrongUsage extends Failure {
  constructor(message: string) {
    super(message, 2)
  }
}

/** Ends the program with this message on standard error. A program that called it can catch that. */
export function fail(message: string, exitCode = 1): never {
  throw new Failure(message, exitCode)
}
