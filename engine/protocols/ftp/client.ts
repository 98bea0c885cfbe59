/** What FtpProtocol loads on its first connection. */
export { setAttributes } from './attributes.ts';
export { makeFolder, remove, rename } from './changes.ts';
export { checksum } from './checksum.ts';
export { download } from './download.ts';
export { listFolder } from './list-folder.ts';
export { openConnection } from './login.ts';
export { pathOf } from './place.ts';
export { copyBetweenServers } from './server-copy.ts';
export { stat } from './stat.ts';
export { upload } from './upload.ts';
