import { API, type Program, type Snapshot } from 'typescript/async'
import type { RawCompilerOptions, RequestFileSystem } from 'typescript/proto'
import { messageOf, WoolError } from '../../protocol/error.ts'
import { findImports, type Import } from './find-imports.ts'

/** A program as the compiler is to see it: these files and links, laid over the disk. */
export interface View {
  roots: string[]
  options: RawCompilerOptions
  layer: RequestFileSystem
}

/** One process of TypeScript's native compiler, which any number of programs share. */
export class NativeCompiler {
  private constructor(
    private readonly api: API,
    private readonly empty: Snapshot,
  ) {}

  static async start(cwd: string): Promise<NativeCompiler> {
    try {
      const api = new API({ cwd })
      return new NativeCompiler(api, await api.createSnapshot())
    } catch (error) {
      throw new WoolError('BROKEN_INSTALL', {
        subject: 'typescript',
        problem: `The TypeScript compiler could not be started: ${messageOf(error)}`,
        next: 'Install wool again, without leaving out its optional dependencies.',
      })
    }
  }

  async importsOf(path: string, text: string): Promise<Import[]> {
    const parsed = await this.api.createSourceFile(`/${path}`, text)
    const imports = findImports(parsed.sourceFile)
    await parsed.dispose()
    return imports
  }

  async withProgram<T>(view: View, use: (program: Program) => Promise<T>): Promise<T> {
    const snapshot = await this.empty.update({
      fileSystem: view.layer,
      createPrograms: [{ rootFiles: view.roots, compilerOptions: view.options }],
    })
    try {
      return await use(snapshot.operation.createdPrograms[0])
    } finally {
      await this.release(snapshot, view)
    }
  }

  close(): Promise<void> {
    return this.api.close()
  }

  private readonly kept = new Set<string>()

  /** A file stays parsed while some program has it, so the first with each set of libraries is kept. */
  private async release(snapshot: Snapshot, { options }: View): Promise<void> {
    const libraries = String(options.types)
    if (this.kept.has(libraries)) return snapshot.dispose()
    this.kept.add(libraries)
  }
}
