import { Command } from 'commander';
import { EXIT } from '../exit.ts';
import { type ServeOptions, serveFlags } from './options.ts';

const EXAMPLES = `
Examples:
  tidemark serve --demo
  tidemark serve --kafka broker:9092 --redis redis://cache:6379 --feeds ./feeds
  tidemark serve --host 0.0.0.0 --token admin=$ADMIN_SECRET --token 'read:public-*'=$PAGE_SECRET`;

export function serveCommand(): Command {
  const command = new Command('serve').description('run the service').addHelpText('after', EXAMPLES);
  for (const option of serveFlags()) command.addOption(option);
  return command.action(async (options: ServeOptions) => {
    // Loaded only now, so that --help and the other commands start quickly.
    const { serve } = await import('./serve.ts');
    await serve(options);
    // A connection to a server that is gone may still be trying.
    process.exit(EXIT.ok);
  });
}
