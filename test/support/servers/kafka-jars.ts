import { canRun, type Jars, javaWith } from './maven.ts';

export const KAFKA_VERSION = '4.4.0';

const JARS: Jars = {
  name: `kafka-${KAFKA_VERSION}`,
  artifacts: [`org.apache.kafka:kafka_2.13:${KAFKA_VERSION}`],
  advice: 'Start a broker (docker compose up kafka) and name it in TIDEMARK_TEST_KAFKA',
};

export function canRunJars(): boolean {
  return canRun(JARS);
}

/** The start of a command line that runs a class of Kafka's. */
export function kafkaJava(): Promise<string[]> {
  return javaWith(JARS, ['-Xmx512m', '-XX:+UseSerialGC']);
}
