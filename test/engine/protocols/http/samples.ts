import type { ListingParser } from '../../../../engine/protocols/http/listing.ts';

/** The folder /pub/, which holds `old maps/` and `café & tea.txt` (48,211 bytes), as each server shows it. */
export const INDEX_PAGES = {
  apache: `<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 3.2 Final//EN"><html><head><title>Index of /pub</title></head><body>
<pre><img src="/icons/blank.gif" alt="Icon "> <a href="?C=N;O=D">Name</a> <a href="?C=M;O=A">Last modified</a><hr>
<a href="/"><img src="/icons/back.gif" alt="[PARENTDIR]"></a> <a href="/">Parent Directory</a>           -
<a href="old%20maps/"><img src="/icons/folder.gif"></a> <a href="old%20maps/">old maps/</a>  07-Mar-2024 15:04    -
<a href="caf%c3%a9%20&amp;%20tea.txt">café &amp; t..&gt;</a> 07-Mar-2024 15:04   47K  Prices for 2024
<hr></pre><address>Apache Server at <a href="mailto:files@files.test">files.test</a></address></body></html>`,
  nginx: `<html>\r\n<head><title>Index of /pub/</title></head>\r\n<body>\r\n<h1>Index of /pub/</h1><hr><pre><a href="../">../</a>\r
<a href="old%20maps/">old maps/</a>                  07-Mar-2024 15:04                   -\r
<a href="caf%C3%A9%20%26%20tea.txt">café &amp; tea.txt</a>             07-Mar-2024 15:04               48211\r
</pre><hr></body>\r\n</html>`,
  nginxJson: `[\r\n{ "name":"old maps", "type":"directory", "mtime":"Thu, 07 Mar 2024 15:04:05 GMT" },\r
{ "name":"café & tea.txt", "type":"file", "mtime":"Thu, 07 Mar 2024 15:04:05 GMT", "size":48211 }\r\n]`,
  lighttpd: `<!DOCTYPE html><html><head><title>Index of /pub/</title><style>a { color: blue }</style></head><body>
<h2>Index of /pub/</h2><table><thead><tr><th class="n">Name</th><th class="m">Last Modified</th></tr></thead><tbody>
<tr class="d"><td class="n"><a href="../">..</a>/</td><td class="m">&nbsp;</td><td class="s">- &nbsp;</td></tr>
<tr class="d"><td class="n"><a href="old%20maps/">old maps</a>/</td><td class="m">2024-Mar-07 15:04:05</td><td class="s">- &nbsp;</td></tr>
<tr><td class="n"><a href="caf%c3%a9%20%26%20tea.txt">café &amp; tea.txt</a></td><td class="m">2024-Mar-07 15:04:05</td><td class="s">47.1K</td><td class="t">text/plain</td></tr>
</tbody></table><script>document.write('<a href="not-a-file">')</script></body></html>`,
  caddy: `<!DOCTYPE html><html><head><title>/pub/</title><meta charset="utf-8"></head><body>
<h1><a href="../">/</a><a href="">pub</a>/</h1><table><thead><tr><th><a href="?sort=name&order=asc">Name</a></th></tr></thead>
<tr><td><a href=".."><span class="go-up">Up</span></a></td></tr>
<tr class="file"><td><a href="./old%20maps/"><svg><path d="M5 4h4"/></svg><span>old maps/</span></a></td><td>&mdash;</td>
<td><time datetime="2024-03-07T15:04:05Z">03/07/2024 03:04:05 PM +00:00</time></td></tr>
<tr class="file"><td><a href="./caf%C3%A9%20&amp;%20tea.txt"><span>café &amp; tea.txt</span></a></td>
<td class="size" data-size="48211"><div>47 KiB</div></td><td><time datetime="2024-03-07T16:04:05+01:00">today</time></td></tr>
</table><footer><a href="https://elsewhere.test/pub/x">Served with</a></footer></body></html>`,
  caddyJson: `[{"name":"old maps/","size":4096,"url":"./old%20maps/","mod_time":"2024-03-07T15:04:05Z","is_dir":true},
{"name":"caf\\u00e9 \\u0026 tea.txt","size":48211,"mod_time":"2024-03-07T16:04:05+01:00","is_dir":false}]`,
  iis: `<html><head><title>files.test - /pub/</title></head><body><H1>files.test - /pub/</H1><hr>
<pre><A HREF="/">[To Parent Directory]</A><br><br>  3/7/2024  3:04 PM        &lt;dir&gt; <A HREF="/Pub/old%20maps/">old maps</A><br>\
  Thursday, March 7, 2024  3:04 PM        48211 <A HREF="http://files.test/Pub/caf%C3%A9%20&amp;%20tea.txt">café &amp; tea.txt</A><br></pre><hr></body></html>`,
  python: `<!DOCTYPE HTML>\n<html lang="en"><head><meta charset="utf-8"><title>Directory listing for /pub/</title></head>
<body><h1>Directory listing for /pub/</h1><hr><ul>\n<li><a href="old%20maps/">old maps@</a></li>
<li><a href="caf%C3%A9%20%26%20tea.txt">café &amp; tea.txt</a></li>\n</ul><hr></body></html>`,
};

/** The same folder from a WebDAV server that mixes prefixes, and puts what it lacks first. */
export const MULTISTATUS = `
<?xml version="1.0" encoding="utf-8"?>
<multistatus xmlns="DAV:" xmlns:x="urn:example">
  <response><href>http://files.test/pub/</href>
    <propstat><prop><resourcetype><collection/></resourcetype></prop><status>HTTP/1.1 200 OK</status></propstat></response>
  <a:response xmlns:a="DAV:"><a:href>/pub/old maps</a:href>
    <a:propstat><a:prop><a:getcontentlength>7</a:getcontentlength></a:prop><a:status>HTTP/1.1 404 Not Found</a:status></a:propstat>
    <a:propstat><a:prop><b:resourcetype xmlns:b="DAV:"><a:collection/></b:resourcetype></a:prop><a:status>HTTP/1.1 200 OK</a:status></a:propstat>
  </a:response>
  <response><href><![CDATA[/pub/caf%c3%a9%20&%20tea.txt]]></href>
    <propstat><status>HTTP/1.1 404 Not Found</status><prop><getetag>lacking</getetag><resourcetype><collection/></resourcetype></prop></propstat>
    <propstat><prop><resourcetype><x:collection/></resourcetype><getcontentlength>48211</getcontentlength><x:getcontentlength>1</x:getcontentlength>
      <getlastmodified>Thu, 07 Mar 2024 15:04:05 GMT</getlastmodified></prop><status>HTTP/1.1 200 OK</status></propstat>
  </response>
</multistatus>`;

export function parseInPieces<Result>(parser: ListingParser<Result>, bytes: Buffer, step: number): Result[] {
  const results: Result[] = [];
  for (let at = 0; at < bytes.length; at += step) results.push(parser.write(bytes.subarray(at, at + step)));
  return [...results, parser.end()];
}
