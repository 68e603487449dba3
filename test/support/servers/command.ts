import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findCommand(command: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((directory) => join(directory, command))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

/** The path of a command. As root, a missing one is installed; otherwise the error names what to run. */
export function ensureCommand(command: string, debianPackage: string): string {
  const found = findCommand(command);
  if (found) return found;
  let detail = '';
  if (process.getuid?.() === 0 && findCommand('apt-get')) {
    // Test files run side by side, so another may hold the package lock.
    const apt = (...args: string[]) =>
      spawnSync('apt-get', ['-o', 'DPkg::Lock::Timeout=600', '-qq', ...args], {
        encoding: 'utf8',
        env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
      });
    apt('update');
    detail = `\n${apt('install', '--yes', '--no-install-recommends', debianPackage).stderr}`;
  }
  const installed = findCommand(command);
  if (installed) return installed;
  throw new Error(`The tests need ${command}. Run: sudo apt-get install ${debianPackage}${detail}`);
}

export function hasDocker(): boolean {
  return spawnSync('docker', ['info'], { stdio: 'ignore', timeout: 20_000 }).status === 0;
}
