/** Refusals about names and versions, which both the daemon and the command line can reach. */
import { WoolError } from './error.ts'

/** `claimants` are the ids of the claims to the name that have been heard. */
export function notTrusted(name: string, claimants: readonly string[]): WoolError {
  const [only] = claimants
  if (claimants.length > 1) {
    const shown = claimants.slice(0, 10).join(', ')
    return new WoolError('NAME_CLASH', {
      subject: name,
      problem: `${claimants.length} namespaces claim the name ${name}: ${shown}.`,
      next: 'Ask the owner that you mean for their id, then run:',
      command: `wool trust ${name} ID`,
    })
  }
  return new WoolError('NAMESPACE_NOT_TRUSTED', {
    subject: name,
    problem: only
      ? `A peer claims the name ${name}, with id ${only}.`
      : `No peer has told this machine of a namespace called ${name}.`,
    next: only
      ? 'Anyone can claim a name, so check that id with its owner, then run:'
      : 'Join the team of its owner, or ask them for its id and run:',
    command: `wool trust ${name} ${only ?? 'ID'}`,
  })
}

export function namespaceExists(name: string): WoolError {
  return new WoolError('NAMESPACE_EXISTS', {
    subject: name,
    problem: `This machine already trusts a namespace called ${name}.`,
    next: 'Choose another name, or see whose it is:',
    command: 'wool namespace list',
  })
}

export function alreadyPublished(npmName: string, version: string): WoolError {
  return new WoolError('ALREADY_PUBLISHED', {
    subject: `${npmName}@${version}`,
    problem: `${npmName}@${version} is already published, and a version is published once only.`,
    next: 'Raise the version and publish again:',
    command: 'npm version patch',
  })
}

export function notInATeam(): WoolError {
  return new WoolError('NOT_IN_A_TEAM', {
    problem: 'This machine is not in a team.',
    next: 'Join one with `wool team join CODE`, or start one:',
    command: 'wool team create',
  })
}
