import { editing } from './editing/feature.ts';
import { files } from './files/feature.ts';
import { paneFeature } from './pane/feature.ts';
import { properties } from './properties/feature.tsx';
import { settings } from './settings/feature.ts';
import type { Feature } from './shell/feature.ts';
import { shellFeature } from './shell/shell-feature.tsx';
import { sites } from './sites/feature.ts';
import { sync } from './sync/feature.tsx';
import { transfers } from './transfers/feature.ts';
import { viewer } from './viewer/feature.tsx';

export const FEATURES: readonly Feature[] = [
  paneFeature,
  files,
  shellFeature,
  sites,
  settings,
  viewer,
  editing,
  properties,
  transfers,
  sync,
];
