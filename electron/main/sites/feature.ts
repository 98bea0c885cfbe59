import type { Feature, Shell } from '../feature.ts';

export function createSites(_shell: Shell): Feature {
  return {};
}
