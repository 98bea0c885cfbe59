export type { ConnectOptions } from './connect.ts';
export { type DialOptions, dial } from './dial.ts';
export { type ListenOptions, ServerSocket, type ServerSocketEvents } from './server-socket.ts';
export { Socket, type SocketEvents, type SocketState } from './socket.ts';
export type { Certificate, TlsInfo, TlsOptions, TlsSession } from './tls.ts';
