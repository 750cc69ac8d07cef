"""Hard disks with just the sectors that say whether they can boot."""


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
    def entry(first, kind):
        return (b"PM" + bytes(6) + first.to_bytes(4)).ljust(48, b"\0") + kind

    return {0: b"ER", 1: entry(1, b"Apple_partition_map"), 2: entry(64, b"Apple_HFS"), 66: header}
