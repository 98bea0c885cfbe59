import type { Preview } from '../preview.ts';
import { noArguments, request, urlArgument } from './request.ts';

export const viewerRequests = {
  /** Stops the reading before it. */
  'viewer.read': request(urlArgument).returns<Preview>(),
  'viewer.stop': request(noArguments).returns(),
};
