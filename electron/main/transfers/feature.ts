import type { Feature, Shell } from '../feature.ts';

export function createTransfers(_shell: Shell): Feature {
  return {};
}
