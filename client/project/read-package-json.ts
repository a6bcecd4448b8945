import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { codeOf, messageOf, WoolError } from '../../protocol/error.ts'
import { parseJsonFile, whyNotPlainJson } from '../../protocol/json-text.ts'
import { badPackage } from '../../protocol/package-json.ts'
import { isObject, type JsonObject } from '../../protocol/packument/document.ts'

export async function readPackageJson(folder: string): Promise<JsonObject> {
  const file = join(folder, 'package.json')
  const bytes = await readFile(file).catch((error: unknown) => {
    throw new WoolError('BAD_PACKAGE', {
      subject: folder,
      problem:
        codeOf(error) === 'ENOENT'
          ? `There is no package.json in ${folder}.`
          : `${file} cannot be read: ${messageOf(error)}.`,
      next: "Run this in the package's folder, or name the folder:",
      command: 'wool publish DIR',
    })
  })
  return parsePackageJson(bytes, file)
}

/** It is published byte for byte, so it must be JSON that Node and npm can read. */
export function parsePackageJson(bytes: Buffer, file: string): JsonObject {
  const json = parseJsonFile(bytes, file)
  const flaw = whyNotPlainJson(bytes, file)
  if (flaw) {
    throw badPackage(
      `${file} ${flaw}, so Node and npm could not read the published package.`,
      'Save it as plain JSON in UTF-8.',
    )
  }
  if (!isObject(json))
    throw badPackage(`${file} does not hold an object.`, 'Make one with `npm init`.')
  return json
}
