import type { SettingTexts } from '../../protocol/settings.ts'

export interface LaunchFlags {
  upstream?: string
  port?: string
  host?: string
  peer?: string[]
  peerPort?: string
  maxSize?: string
  maxUpload?: string
}

export function settingsIn({
  upstream,
  port,
  host,
  peer,
  peerPort,
  maxSize,
  maxUpload,
}: LaunchFlags): SettingTexts {
  return { upstream, port, host, peers: peer?.join(','), peerPort, maxSize, maxUpload }
}
