import type { ServerResponse } from 'node:http'
import { sendTarball } from '../http/reply.ts'
import type { Body } from '../store/blobs.ts'
import type { Traffic } from './traffic.ts'

/** Sends a tarball that has only just been asked for, and counts it if all of it went out. */
export async function sendCounted(
  traffic: Traffic,
  response: ServerResponse,
  coming: Promise<Body>,
): Promise<void> {
  const { arrivals } = traffic
  const body = await coming
  await sendTarball(response, body)
  if (response.statusCode === 200 && response.req.method === 'GET') traffic.served(body, arrivals)
}
