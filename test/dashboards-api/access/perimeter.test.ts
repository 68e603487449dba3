import { expect, it } from 'vitest';
import { Perimeter } from '../../../dashboards-api/access/perimeter.ts';

const perimeter = (options) =>
  new Perimeter({ host: '127.0.0.1', hasTokens: false, noAuth: false, allowOrigins: [], ...options });

function admits(options, headers) {
  try {
    perimeter(options).admit(headers);
    return true;
  } catch (error) {
    expect(error.status).toBe(403);
    return false;
  }
}

it('binds beyond loopback only with a token or --no-auth', () => {
  for (const host of ['127.0.0.1', '127.8.0.1', '::1', 'localhost']) expect(() => perimeter({ host })).not.toThrow();
  for (const host of ['0.0.0.0', '::', '', '192.0.2.1', '127.0.0.1.example']) {
    expect(() => perimeter({ host })).toThrow('--no-auth');
    expect(() => perimeter({ host, noAuth: true })).not.toThrow();
    expect(() => perimeter({ host, hasTokens: true })).not.toThrow();
  }
});

it.each([
  // Host; with no token; with --no-auth
  ['localhost:9280', true, true],
  ['LOCALHOST', true, true],
  ['127.0.0.1:1', true, true],
  ['[::1]:9280', true, true],
  ['192.0.2.1:9280', false, true],
  ['tidemark:9280', false, true],
  ['app.example:9280', false, true],
  ['other.example', false, false],
  ['localhost.example', false, false],
  ['127.0.0.1.example', false, false],
  ['other.example@localhost', false, false],
  [undefined, false, false],
])('judges the Host %j', (host, bare, noAuth) => {
  const allowOrigins = ['https://app.example'];
  expect(admits({ allowOrigins }, { host })).toBe(bare);
  expect(admits({ allowOrigins, noAuth: true }, { host })).toBe(noAuth);
  expect(admits({ hasTokens: true }, { host })).toBe(true);
});

it.each([
  ['http://localhost:9280', true],
  ['https://localhost:9280', true],
  ['https://app.example', true],
  ['http://app.example', false],
  ['https://app.example.other.example', false],
  ['http://localhost:9281', false],
  ['null', false],
])('judges the Origin %j', (origin, admitted) => {
  const headers = { host: 'localhost:9280', origin };
  expect(admits({ hasTokens: true, allowOrigins: ['https://APP.example:443/'] }, headers)).toBe(admitted);
  expect(admits({ allowOrigins: ['*'] }, headers)).toBe(true);
});

it.each(['app.example', 'https://app.example/page', 'ftp://app.example', 'https://a;b', 'https://*.example'])(
  'refuses --allow-origin %s',
  (origin) => expect(() => perimeter({ allowOrigins: [origin] })).toThrow('--allow-origin takes'),
);
