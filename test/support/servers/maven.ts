import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ensureCommand, findCommand } from './command.ts';

/** A server's jars. Maven fetches them once, with all that they need. */
export interface Jars {
  /** Of their folder in the cache, version included. */
  readonly name: string;
  /** Each is `group:artifact:version`. */
  readonly artifacts: readonly string[];
  /** What to do if they cannot be fetched. */
  readonly advice: string;
}

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tidemark');

function pom(artifacts: readonly string[]): string {
  const dependencies = artifacts.map((coordinates) => {
    const [group, artifact, version] = coordinates.split(':');
    return `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
  });
  return `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tidemark</groupId><artifactId>test-server</artifactId><version>0</version>
  <dependencies>${dependencies.join('')}</dependencies>
</project>`;
}

export function canRun({ name }: Jars): boolean {
  return Boolean(findCommand('java') && (existsSync(join(CACHE, name)) || findCommand('mvn')));
}

/** The start of a command line that runs a class with these jars. */
export async function javaWith(jars: Jars, flags: readonly string[]): Promise<string[]> {
  const java = ensureCommand('java', 'default-jdk-headless');
  const folder = join(CACHE, jars.name);
  if (!existsSync(folder)) await fetchJars(jars, folder);
  return [java, ...flags, '-cp', join(folder, '*')];
}

async function fetchJars({ name, artifacts, advice }: Jars, folder: string): Promise<void> {
  const maven = ensureCommand('mvn', 'maven');
  mkdirSync(CACHE, { recursive: true });
  const scratch = mkdtempSync(`${folder}-partial-`);
  try {
    writeFileSync(join(scratch, 'pom.xml'), pom(artifacts));
    const goal = ['dependency:copy-dependencies', '-DincludeScope=runtime', '-DoutputDirectory=jars'];
    await promisify(execFile)(maven, ['--batch-mode', '--quiet', ...goal], { cwd: scratch });
    renameSync(join(scratch, 'jars'), folder);
  } catch (cause) {
    // A run beside this one may have got there first.
    if (!existsSync(folder)) throw new Error(`Maven could not fetch ${name}. ${advice}.`, { cause });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
