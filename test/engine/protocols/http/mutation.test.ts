import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DavListing } from '../../../../engine/protocols/dav/dav-listing.ts';
import { Multistatus } from '../../../../engine/protocols/dav/multistatus.ts';
import { redirected } from '../../../../engine/protocols/http/address.ts';
import { answerChallenge, chooseChallenge, parseChallenges } from '../../../../engine/protocols/http/challenge.ts';
import { checksumOf, contentRange } from '../../../../engine/protocols/http/file-headers.ts';
import { IndexPage } from '../../../../engine/protocols/http/index-page/index-page.ts';
import { parseRetryAfter } from '../../../../engine/protocols/http/status-error.ts';
import { UTF8_NAMES } from '../../../../engine/protocols/name-charset.ts';
import { WherryError } from '../../../../shared/errors.ts';
import { INDEX_PAGES, MULTISTATUS, parseInPieces } from './samples.ts';

const RUNS = { seed: 4918, numRuns: 300 };
const address = { isSecure: false, host: 'files.test', port: 80, path: '/pub/' };

/** `sample` with a few runs of bytes replaced by noise, by syntax, or by another part of itself. */
function mutations(sample: string): fc.Arbitrary<Buffer> {
  const original = Buffer.from(sample);
  const place = fc.nat(original.length);
  const insertion = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom(...'<>"&%/\\=,[]{}\n', '../', '&#0;', '9'.repeat(30)).map((text) => Buffer.from(text)),
    place.map((at) => original.subarray(at, at + 40)),
  );
  return fc
    .array(fc.tuple(place, fc.nat(8), insertion), { minLength: 1, maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, cut, put]) => Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]),
        original,
      ),
    );
}

/** Null for a clean refusal. Anything else that is thrown is a crash. */
function orRefusal<Result>(parse: () => Result): Result | null {
  try {
    return parse();
  } catch (thrown) {
    if (thrown instanceof WherryError) return null;
    throw thrown;
  }
}

function checkListing(sample: string, parse): void {
  const read = (bytes, step) => orRefusal(() => parse(bytes, step).flatMap(({ entries }) => entries));
  const property = fc.property(mutations(sample), fc.integer({ min: 1, max: 200 }), (bytes, step) => {
    const entries = read(bytes, bytes.length);
    expect(read(bytes, step)).toEqual(entries);
    for (const { size, modified } of entries ?? []) {
      expect(size === null || (Number.isSafeInteger(size) && size >= 0)).toBe(true);
      expect(Number.isNaN(new Date(modified ?? 0).getTime())).toBe(false);
    }
  });
  fc.assert(property, RUNS);
}

function checkHeader(sample: string, check: (header: string) => void): void {
  fc.assert(
    fc.property(mutations(sample), (bytes) => check(bytes.toString('latin1').replace(/[\r\n\0]/g, ''))),
    RUNS,
  );
}

describe('mutated input', () => {
  it.each(Object.keys(INDEX_PAGES))('reads a page of %s alike in any pieces, with sane sizes and times', (name) => {
    const context = { address, charset: UTF8_NAMES, zone: null, isStored: false };
    // The padding takes the sample past the part that is read ahead for its charset.
    checkListing(INDEX_PAGES[name].replace(/[>[]/, `$&${' '.repeat(1000)}`), (bytes, step) =>
      parseInPieces(new IndexPage(context, null), bytes, step),
    );
  });

  it('reads a multistatus alike in any pieces, with sane sizes and times', () => {
    checkListing(MULTISTATUS, (bytes, step) => {
      const listing = new DavListing('/pub/', UTF8_NAMES);
      return parseInPieces(new Multistatus(null), bytes, step).map((resources) => listing.sort(resources));
    });
  });

  it('answers a challenge with one line of bytes', () => {
    checkHeader(
      'Digest realm="a \\" b", qop="auth", algorithm=MD5-sess, nonce="n", opaque=o, Basic realm=r',
      (header) => {
        const challenge = chooseChallenge(parseChallenges(header));
        const attempt = { user: 'm\r\né', password: '文', method: 'GET', path: '/', count: 1 };
        if (challenge) expect(answerChallenge(challenge, attempt)).toMatch(/^(Basic|Digest) [^\r\n\u0100-\uffff]+$/);
      },
    );
  });

  it('follows a location only to a path that can be sent', () => {
    checkHeader('http://me:secret@other.test:8080/a b/é?c=d#e', (header) => {
      expect(orRefusal(() => redirected(address, header))?.path ?? '/').toMatch(/^\/[!-~]*$/);
    });
  });

  it('reads ranges, waits and digests as sane values, or not at all', () => {
    checkHeader('bytes 10-19/4294968296', (header) => {
      expect(Number.isSafeInteger(contentRange({ header: () => header })?.size ?? 0)).toBe(true);
    });
    checkHeader('Thu, 07 Mar 2024 15:04:05 GMT', (header) => {
      expect(parseRetryAfter(header, null, 0) ?? 0).toBeGreaterThanOrEqual(0);
    });
    checkHeader(`md5=:${Buffer.alloc(16).toString('base64')}:, other=1`, (header) => {
      expect(checksumOf({ header: (name) => (name === 'digest' ? header : null) })?.hex.length ?? 32).toBe(32);
    });
  });
});
