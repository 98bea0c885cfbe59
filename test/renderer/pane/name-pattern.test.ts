import fc from 'fast-check';
import { expect, it } from 'vitest';
import { nameMatcher } from '../../../renderer/pane/name-pattern.ts';

it.each([
  ['port', 'Report.pdf', true],
  ['*.pdf', 'report.PDF', true],
  ['*.pdf', 'report.pdf.bak', false],
  ['*.jpg; *.png', 'a.png', true],
  ['?.txt', '🚣.txt', true],
  ['caf\u00e9', 'cafe\u0301.txt', true],
  ['[1].*', '[1].txt', true],
  ['a*b', 'a*xb', true],
  [`${'*a'.repeat(40)}b`, 'a'.repeat(250), false],
])('%s on %s is %s', (pattern, name, matches) => {
  expect(nameMatcher(pattern)(name)).toBe(matches);
});

it('agrees with a regular expression', () => {
  const text = (units: string) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });
  fc.assert(
    fc.property(text('ab*?🚣'), text('ab*?🚣'), (pattern, name) => {
      fc.pre(/[*?]/.test(pattern));
      const model = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`, 'u');
      expect(nameMatcher(pattern)(name)).toBe(model.test(name));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
