import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { netrcLogin, parseNetrc } from '../../../engine/sites/netrc.ts';
import { Url } from '../../../shared/url.ts';

const NETRC = String.raw`# machine commented.example.org login no password no
machine Example.org login anna password #first
machine example.org
  login ben
  password "two \"words\""
macdef init
machine macro.example.org login no password no

machine example.org:2121 login carla password third
default login anonymous password me@example.org
`;

describe('a netrc file', () => {
  it.each([
    ['ftp://example.org', { user: 'anna', password: '#first' }],
    ['https://ben@example.org', { user: 'ben', password: 'two "words"' }],
    ['ftp://example.org:2121', { user: 'carla', password: 'third' }],
    ['ftp://macro.example.org', { user: 'anonymous', password: 'me@example.org' }],
    ['https://commented.example.org', null],
    ['ftp://dora@example.org', null],
  ])('gives the login of %s', (url, login) => {
    expect(netrcLogin(parseNetrc(NETRC), new Url(url))).toEqual(login);
  });

  it('gives back any quoted password', () => {
    const property = fc.property(fc.string(), (password) => {
      const text = `machine a login b password "${password.replace(/["\\]/g, '\\$&')}"\nmachine c`;
      expect(parseNetrc(text)).toMatchObject([{ password }, { machine: 'c' }]);
    });
    fc.assert(property, { seed: 7 });
  });
});
