import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ensureCommand, findCommand } from './command.ts';

export const KAFKA_VERSION = '4.4.0';

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tidemark', `kafka-${KAFKA_VERSION}`);

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tidemark</groupId><artifactId>test-broker</artifactId><version>0</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>${KAFKA_VERSION}</version>
    </dependency>
  </dependencies>
</project>`;

export function canRunJars(): boolean {
  return Boolean(findCommand('java') && (existsSync(CACHE) || findCommand('mvn')));
}

/** The start of a command line that runs a class of Kafka's. Maven fetches the jars once. */
export async function kafkaJava(): Promise<string[]> {
  const java = ensureCommand('java', 'default-jdk-headless');
  if (!existsSync(CACHE)) await fetchJars();
  return [java, '-Xmx512m', '-XX:+UseSerialGC', '-cp', join(CACHE, '*')];
}

async function fetchJars(): Promise<void> {
  const maven = ensureCommand('mvn', 'maven');
  mkdirSync(dirname(CACHE), { recursive: true });
  const scratch = mkdtempSync(`${CACHE}-partial-`);
  try {
    writeFileSync(join(scratch, 'pom.xml'), POM);
    const goal = ['dependency:copy-dependencies', '-DincludeScope=runtime', '-DoutputDirectory=jars'];
    await promisify(execFile)(maven, ['--batch-mode', '--quiet', ...goal], { cwd: scratch });
    renameSync(join(scratch, 'jars'), CACHE);
  } catch (cause) {
    // A run beside this one may have got there first.
    if (existsSync(CACHE)) return;
    const advice = 'Start a broker (docker compose up kafka) and name it in TIDEMARK_TEST_KAFKA';
    throw new Error(`Maven could not fetch Kafka ${KAFKA_VERSION}. ${advice}.`, { cause });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
