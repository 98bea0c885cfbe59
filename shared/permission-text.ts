/** The last letter of a triple, by its special bit and then its execute bit. */
const LAST_LETTERS = { id: '-xSs', sticky: '-xTt' } as const;

function triple(bits: number, special: number, letters: string): string {
  return `${bits & 4 ? 'r' : '-'}${bits & 2 ? 'w' : '-'}${letters.charAt((special ? 2 : 0) + (bits & 1))}`;
}

/** "rwxr-xr-x", with the set-id and sticky bits as `ls` shows them. */
export function formatPermissions(mode: number): string {
  const { id, sticky } = LAST_LETTERS;
  return (
    triple(mode >> 6, mode & 0o4000, id) + triple(mode >> 3, mode & 0o2000, id) + triple(mode, mode & 0o1000, sticky)
  );
}
