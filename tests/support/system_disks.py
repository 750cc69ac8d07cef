"""Hard disks with just the sectors that say whether they can boot."""

import struct


def disk_of(path, sectors):
    with path.open("wb") as file:
        file.truncate(4 << 20)
        for number, content in sectors.items():
            file.seek(number * 512)
            file.write(content)
    return path


def hfs(blessed):
    """A volume's header, with the id of its System Folder."""
    return b"BD".ljust(92, b"\0") + blessed.to_bytes(4)


def mac_disk(header):
    return partition_map(8000) | {66: header}


def partition_map(sectors):
    """Apple's, for one volume that begins at sector 64."""

    def entry(first, count, kind):
        return struct.pack(">2s2x3I32x32s3I", b"PM", 2, first, count, kind, 0, count, 0x37)

    return {
        0: struct.pack(">2sHI", b"ER", 512, 64 + sectors),
        1: entry(1, 63, b"Apple_partition_map"),
        2: entry(64, sectors, b"Apple_HFS"),
    }
