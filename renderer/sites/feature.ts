import type { Feature } from '../shell/feature.ts';

export const sites: Feature = { commands: [] };
