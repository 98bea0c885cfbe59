import {
  File,
  FileArchive,
  FileCode,
  FileCog,
  FileImage,
  FileMusic,
  FilePlay,
  FileSymlink,
  FileText,
  Folder,
  FolderSymlink,
  type LucideIcon,
} from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { opensAsFolder, type UrlInfo } from '../../shared/url-info.ts';

const KINDS: readonly (readonly [RegExp, LucideIcon])[] = [
  [/\.(png|jpe?g|gif|webp|avif|svg|bmp|tiff?|ico|heic)$/i, FileImage],
  [/\.(zip|tar|t?gz|bz2|xz|zst|7z|rar|deb|rpm|iso|dmg)$/i, FileArchive],
  [/\.(mp3|flac|ogg|opus|wav|m4a)$/i, FileMusic],
  [/\.(mp4|mkv|mov|avi|webm)$/i, FilePlay],
  [/\.(html?|css|[cm]?[jt]sx?|json|xml|ya?ml|toml|php|py|rb|rs|go|java|c|h|cpp|sh|sql)$/i, FileCode],
  [/\.(txt|md|log|csv|pdf|rtf|docx?|odt)$/i, FileText],
];

function iconOf(info: UrlInfo): LucideIcon {
  if (info.type === 'link') return opensAsFolder(info) ? FolderSymlink : FileSymlink;
  if (info.type === 'directory') return Folder;
  if (info.type === 'special') return FileCog;
  return KINDS.find(([pattern]) => pattern.test(info.name))?.[1] ?? File;
}

export function FileIcon({ info }: { readonly info: UrlInfo }): ReactNode {
  return <Drawing icon={iconOf(info)} className={opensAsFolder(info) ? 'folder-icon' : 'muted'} />;
}

const Drawing = memo(function Drawing({ icon: Icon, className }: { icon: LucideIcon; className: string }): ReactNode {
  return <Icon size={15} strokeWidth={1.75} className={className} aria-hidden />;
});
