export { BufferedIO, type BufferedIOEvents, type BufferSize, type CloseFlags } from './buffered-io.ts';
export { FileDevice, type FileOpenMode } from './file-device.ts';
export { type DeviceStatus, IODevice, type OpenMode } from './io-device.ts';
export { MemoryDevice } from './memory-device.ts';
