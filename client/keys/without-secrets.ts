/** This process's environment, for a program that must not learn the second factor. */
export function withoutSecrets(): NodeJS.ProcessEnv {
  const { WOOL_PASSPHRASE, WOOL_NEW_PASSPHRASE, WOOL_RECOVERY_KEY, ...env } = process.env
  return env
}
