// Bundles the dashboard and the browser's client library: node scripts/build-ui.mjs [FOLDER], by default dist/ui.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));

await build({
  absWorkingDir: root,
  entryPoints: [
    { in: 'dashboards-api/ui/index.html', out: 'index' },
    { in: 'dashboards-api/ui/icon.svg', out: 'icon' },
    { in: 'dashboards-api/ui/main.tsx', out: 'app' },
    { in: 'dashboards-api/ui/styles/app.css', out: 'app' },
    { in: 'dashboards-api/client/browser.ts', out: 'client' },
  ],
  outdir: process.argv[2] ? resolve(process.argv[2]) : 'dist/ui',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome111', 'firefox115', 'safari16.4'],
  logLevel: 'warning',
});
