import type { ComponentChildren, VNode } from 'preact'
import { needsToken } from '../api.ts'
import type { Data } from '../use-data.ts'
import { TokenForm } from './token-form.tsx'
import { TroubleNotice } from './trouble-notice.tsx'

interface LoadedProps<T> {
  data: Data<T>
  children(value: T): ComponentChildren
}

export function Loaded<T>({ data: { value, trouble }, children }: LoadedProps<T>): VNode {
  if (trouble && needsToken(trouble)) return <TokenForm refusal={trouble.problem} />
  if (!trouble && !value) return <Loading />
  return (
    <>
      {trouble && <TroubleNotice trouble={trouble} />}
      {value && children(value)}
    </>
  )
}

export function Loading(): VNode {
  return (
    <p class="loading" role="status">
      Loading…
    </p>
  )
}
