import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { builtDashboard } from '../../../dashboards-api/routes/ui.ts';
import { serve } from '../support.ts';

const folder = mkdtempSync(join(tmpdir(), 'tidemark-ui-'));
mkdirSync(join(folder, 'ui'));
writeFileSync(join(folder, 'ui/index.html'), '<!doctype html>');
writeFileSync(join(folder, 'ui/app.js'), 'export {};');
writeFileSync(join(folder, 'outside.js'), 'private');
const api = await serve({ dashboard: join(folder, 'ui'), allowOrigins: ['https://app.example'] });
afterAll(async () => {
  await api.close();
  rmSync(folder, { recursive: true });
});

it('looks for the files in the package', () => expect(builtDashboard()).toBe(resolve('dist/ui')));

it('sends a browser to the page', async () => {
  for (const path of ['/', '/ui']) {
    expect(await api.call('GET', path, undefined, { accept: 'text/html' })).toMatchObject({
      status: 302,
      headers: { location: 'ui/' },
    });
  }
});

it('serves it under a policy that allows nothing inline or from elsewhere', async () => {
  const { text, headers } = await api.call('GET', '/ui/?from=a-link');
  expect([text, headers['content-type']]).toEqual(['<!doctype html>', 'text/html; charset=utf-8']);
  const policy = headers['content-security-policy'];
  expect(policy).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
  expect(policy).toMatch(/frame-ancestors 'self' https:\/\/app\.example$/);
  expect(policy).not.toContain('unsafe');
});

it('answers 304 for a file that the browser has', async () => {
  const { headers } = await api.call('GET', '/ui/app.js');
  expect(headers['content-type']).toContain('text/javascript');
  expect((await api.call('GET', '/ui/app.js', undefined, { 'if-none-match': headers.etag })).status).toBe(304);
});

it.each(['../outside.js', '%2e%2e/outside.js', '..%2foutside.js', '..%5coutside.js', 'none.js', 'app.js%00.js'])(
  'does not serve %s',
  async (path) => expect((await api.call('GET', `/ui/${path}`)).status).toBe(404),
);
