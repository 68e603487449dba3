#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { reasonOf } from '../operators/request/error.ts';
import { EXIT, exitCodeOf } from './exit.ts';
import { serveCommand } from './serve/command.ts';
import { VERSION } from './version.ts';

const program = new Command('tidemark')
  .description('Turns an Elasticsearch aggregation request into a live feed over a Kafka topic.')
  .version(VERSION)
  .exitOverride();

for (const command of [serveCommand()]) program.addCommand(command.copyInheritedSettings(program));

try {
  await program.parseAsync();
} catch (error) {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? EXIT.ok : EXIT.usage);
  process.stderr.write(`tidemark: ${reasonOf(error)}\n`);
  process.exit(exitCodeOf(error));
}
