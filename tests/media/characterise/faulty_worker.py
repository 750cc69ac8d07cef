"""The real worker, with a parser that fails as a C library can when a file's content asks it to."""

import ctypes
import os
import signal
from pathlib import Path

from eaas.media.characterise import child, formats


def misbehave(subject):
    match subject.data.head.split():
        case [b"crash"]:
            ctypes.string_at(0)
        case [b"hang", *told]:
            for path in told:
                Path(os.fsdecode(path)).write_text(str(os.getpid()))
            signal.pause()
        case [b"greed"]:
            bytearray(4 * 2**30)
        case [b"chatter"]:
            os.write(1, b"noise\n")
        case [b"look", path]:
            subject.note(visible=Path(os.fsdecode(path)).exists())
    return False


formats._READERS = (misbehave, *formats._READERS)
child.main()
