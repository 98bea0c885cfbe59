import type { Feature, Shell } from '../feature.ts';

export function createSync(_shell: Shell): Feature {
  return {};
}
