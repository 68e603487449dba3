import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.ts';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

describe('tidemark', () => {
  it('prints its version', async () => {
    expect(await runCli(['--version'])).toMatchObject({
      code: 0,
      stdout: `${JSON.parse(read('package.json')).version}\n`,
    });
  });

  it.each(['serve', 'send', 'watch', 'replay'])(
    '%s has help with examples, and the manual has its flags',
    async (name) => {
      const [top, own] = await Promise.all([runCli(['--help']), runCli([name, '--help'])]);
      for (const { code, stdout } of [top, own]) {
        expect(code).toBe(0);
        expect(stdout.split('Examples:')[1]).toContain(`tidemark ${name} `);
      }
      const flags = own.stdout.match(/(?<=^ {2})--[\w-]+/gm);
      expect(flags.length).toBeGreaterThan(3);
      expect(flags.filter((flag) => !read('docs/cli.md').includes(`\`${flag}`))).toEqual([]);
    },
  );

  it.each([
    [[], /Usage: tidemark/],
    [['sreve'], /Did you mean serve/],
    [['send', 'topic'], /missing required argument 'file'/],
    [['send', 'a b', '-', '--url', 'ftp://x'], /topic name/],
    [['send', 'topic', '-', '--url', 'ftp://x'], /--url: write http/],
    [['watch', '--url', 'ftp://x'], /name a feed/],
    [['serve', '--port', '70000'], /from 0 to 65535/],
    [['serve', '--port', '0', '--workers', '2'], /--workers needs --kafka and --redis/],
    [['replay', 'f', 'e', '--encoding', 'klingon'], /such as windows-1252/],
  ])('exits with 2 for %j', async (args, message) => {
    expect(await runCli(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});
