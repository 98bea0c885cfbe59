import { afterAll, expect, test } from 'vitest';
import { Dns, type DnsRecordType, Socket } from '../../../engine/net/index.ts';
import { counted, domain, shorts, startNameServer } from '../../servers/name-server.ts';
import { next, readToEnd, record, serve } from './peers.ts';

const server = await startNameServer({
  'wherry.test': {
    A: [Buffer.of(127, 0, 0, 1), Buffer.of(127, 0, 0, 2)],
    AAAA: [shorts(0x2001, 0xdb8, 0, 0, 0, 0, 0, 7)],
    MX: [Buffer.concat([shorts(20), domain('spare.test')]), Buffer.concat([shorts(10), domain('mail.test')])],
    TXT: [counted('in two ', 'pieces'), counted('café')],
  },
  '_ftp._tcp.wherry.test': { SRV: [Buffer.concat([shorts(1, 5, 2121), domain('ftp.test')])] },
  'www.wherry.test': { CNAME: [domain('wherry.test')] },
  '7.2.0.192.in-addr.arpa': { PTR: [domain('four.test')] },
  [`7.${'0.'.repeat(23)}8.b.d.0.1.0.0.2.ip6.arpa`]: { PTR: [domain('six.test')] },
  'silent.test': 'silent',
  'broken.test': 'serverFailure',
});
afterAll(server.stop);

const lookUp = (label: string, type?: DnsRecordType, more = {}) =>
  new Dns(label, type, { nameServers: [server.address], ...more });

test.each([
  ['A', 'wherry.test', 'addresses', ['127.0.0.1', '127.0.0.2']],
  ['AAAA', 'wherry.test', 'addresses', ['2001:db8::7']],
  [
    'MX',
    'wherry.test',
    'mailServers',
    [
      { name: 'mail.test', priority: 10 },
      { name: 'spare.test', priority: 20 },
    ],
  ],
  ['SRV', '_ftp._tcp.wherry.test', 'servers', [{ name: 'ftp.test', priority: 1, weight: 5, port: 2121 }]],
  ['CNAME', 'www.wherry.test', 'canonicalName', 'wherry.test'],
  ['PTR', '192.0.2.7', 'hostNames', ['four.test']],
  ['PTR', '7.2.0.192.in-addr.arpa', 'hostNames', ['four.test']],
  ['PTR', '2001:db8::7', 'hostNames', ['six.test']],
  ['TXT', 'wherry.test', 'texts', ['in two pieces', 'café']],
  ['A', '192.0.2.9', 'addresses', ['192.0.2.9']],
  ['MX', 'www.wherry.test', 'mailServers', []],
] as const)('the %s records of %s come as %s', async (type, label, property, expected) => {
  expect((await lookUp(label, type).results())[property]).toEqual(expected);
});

test('without name servers, addresses come from the system and its hosts file', async () => {
  expect((await new Dns('localhost').results()).addresses).toContain('127.0.0.1');
});

test('a new label replaces the look-up under way, and resultsReady comes once', async () => {
  const dns = lookUp('silent.test');
  const heard = record(dns, 'resultsReady');
  await expect.poll(() => server.questions).toContain('silent.test');
  expect(dns.isWorking).toBe(true);
  server.questions.length = 0;
  dns.label = 'www.wherry.test';
  dns.recordType = 'CNAME';
  await dns.results();
  expect([dns.isWorking, dns.canonicalName, dns.error, heard]).toEqual([false, 'wherry.test', null, ['resultsReady']]);
  expect(server.questions).toEqual(['www.wherry.test']);
});

test.each([
  ['a missing name', () => lookUp('missing.test'), { code: 'hostNotFound', retryable: false }],
  ['a failing server', () => lookUp('broken.test'), { code: 'hostNotFound', retryable: true }],
  ['a silent server', () => lookUp('silent.test', 'A', { timeout: 50 }), { code: 'timeout' }],
  ['an abort', () => lookUp('silent.test', 'A', { signal: AbortSignal.abort() }), { code: 'stopped' }],
  ['an unknown type', () => lookUp('wherry.test', 'SOA' as 'A'), { code: 'invalidArgument' }],
  ['a bad server address', () => lookUp('wherry.test', 'A', { nameServers: ['x'] }), { code: 'invalidArgument' }],
])('%s ends in resultsReady with an error', async (_, start, error) => {
  const dns = start();
  await next(dns, 'resultsReady');
  expect(dns.addresses).toEqual([]);
  await expect(dns.results()).rejects.toMatchObject(error);
});

test('a socket can take its addresses from a look-up', async () => {
  const { port } = await serve((peer) => peer.end('found'));
  const socket = new Socket();
  const lookup = async (host: string) => (await lookUp(host).results()).addresses.slice(0, 1);
  await socket.connectToHost('wherry.test', port, { lookup });
  expect(String(await readToEnd(socket))).toBe('found');
});
