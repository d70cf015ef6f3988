import { assemble, type AssembledApp } from '../../app/assemble';
import { inspect } from '../../app/inspect';
import { closingOnSignals, haltIfExiting } from '../../app/signals';
import { loadApp } from '../load/load-app';
import { withThrowers } from '../survey';

/**
 * Starts the app's providers, and no port. A signal closes it. `vet` may refuse the app while it
 * has opened nothing.
 */
export async function openApp(
  file: string,
  vet?: (app: AssembledApp) => unknown,
): Promise<AssembledApp> {
  const tree = await loadApp(file);
  return closingOnSignals(async (watch) => {
    const inspection = await inspect(tree, { entryFile: file, implicitServer: true });
    await haltIfExiting();
    const app = watch(assemble(inspection, 'tasks'));
    vet?.(app);
    await app.boot();
    await haltIfExiting();
    return app;
  }).catch((error: unknown) => Promise.reject(withThrowers(error) as Error));
}

/** Closes the app, and gives the exit code. */
export async function closeApp({ shutdown }: AssembledApp): Promise<number> {
  return (await shutdown.run()).isClean ? 0 : 1;
}
