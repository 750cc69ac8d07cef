"""WARC and WACZ files, as crawlers write them."""

import gzip
import io
import zipfile


def record(url, body=b"", head="200 OK\r\nContent-Type: text/html", kind="response", digest=""):
    block = body if kind == "resource" else f"HTTP/1.1 {head}\r\n\r\n".encode() + body
    fields = f"WARC-Type: {kind}\r\nWARC-Target-URI: {url}\r\nContent-Length: {len(block)}\r\n"
    fields += f"WARC-Payload-Digest: {digest}\r\n" if digest else ""
    return f"WARC/1.0\r\n{fields}\r\n".encode() + block + b"\r\n\r\n"


def packed(records, form):
    if form == "plain":
        return b"".join(records)
    if form == "gzipped whole":
        return gzip.compress(b"".join(records))
    members = b"".join(map(gzip.compress, records))
    if form == "gzipped":
        return members
    with zipfile.ZipFile(package := io.BytesIO(), "w") as wacz:
        wacz.writestr("datapackage.json", "{}")
        wacz.writestr("archive/data.warc.gz", members)
    return package.getvalue()
