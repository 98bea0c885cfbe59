import { isWorkingName } from '../partial-name.ts';

export type IsExcluded = (path: string, isFolder: boolean) => boolean;

/** `patterns` are lines of a .gitignore, and paths start at the folder that is synchronised. Partial files are always out. */
export async function loadExcludes(patterns: readonly string[]): Promise<IsExcluded> {
  if (patterns.length === 0) return isWorkingName;
  const { default: ignore } = await import('ignore');
  const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns.join('\n'));
  return (path, isFolder) => isWorkingName(path) || rules.ignores(isFolder ? `${path}/` : path);
}
