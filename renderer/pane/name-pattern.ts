import { foldName } from '../../shared/names.ts';
import { matchesWildcards } from '../../shared/wildcards.ts';

/** Plain text matches anywhere in a name, and a pattern with wildcards the whole of it. `;` parts alternatives. */
export function nameMatcher(text: string): (name: string) => boolean {
  const tests = foldName(text)
    .split(';')
    .map((part) => part.trim())
    .filter((part) => part !== '')
    .map((part) =>
      /[*?]/.test(part) ? (name: string) => matchesWildcards(part, name) : (name: string) => name.includes(part),
    );
  return (name) => {
    const folded = foldName(name);
    return tests.length === 0 || tests.some((test) => test(folded));
  };
}
