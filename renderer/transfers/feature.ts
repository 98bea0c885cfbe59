import type { Feature } from '../shell/feature.ts';

export const transfers: Feature = { commands: [] };
