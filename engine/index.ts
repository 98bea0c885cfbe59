export { describeError, type ErrorCode, type ErrorData, type ErrorParts, WherryError } from '../shared/errors.ts';
export type { Answer, PeerIdentity, Prompter, Question } from '../shared/questions.ts';
export type { SiteOptions } from '../shared/site-options.ts';
export type {
  LogEntry,
  OperationSnapshot,
  OperationState,
  OperationType,
  ProtocolOperationType,
} from '../shared/snapshots.ts';
export { Url, type UrlLike } from '../shared/url.ts';
export { type EntryType, type ListingProblem, UrlInfo } from '../shared/url-info.ts';
export * from './io/index.ts';
export * from './net/index.ts';
export type { Lane } from './operations/connection-pool.ts';
export { Session, type SessionOptions } from './operations/session.ts';
export { NetworkOperation, type OpenedFile, type OperationEvents } from './protocols/network-operation.ts';
export {
  NetworkProtocol,
  type NetworkProtocolEvents,
  type NetworkProtocolFactory,
} from './protocols/network-protocol.ts';
export type { ConnectionState, NetworkEvents } from './protocols/operation-events.ts';
export type {
  Attributes,
  Checksum,
  ChunkSink,
  GetRequest,
  ProtocolFacts,
  PutRequest,
  ResultOf,
} from './protocols/requests.ts';
export type { Site, TrustStore } from './protocols/site.ts';
export type { Login } from './protocols/site-login.ts';
export { UrlOperator, type UrlOperatorEvents, type UrlOperatorOptions } from './url-operator.ts';
