"""Names that are only names, on a guest's medium and on whatever unpacks a ZIP."""

import re

from eaas.media.mastering.names import JOLIET_LENGTH, legal, shortened

_DEVICE = re.compile(r"(?=(CON|PRN|AUX|NUL|CLOCK\$|COM\d|LPT\d) *(\.|$))", re.IGNORECASE)


def safe_name(name: str) -> str:
    """One step of a path, which Windows too takes for a file and not for a device."""
    name = legal(name.encode(errors="replace").decode(), hybrid=False)[0] or "_"
    return f"_{name}" if _DEVICE.match(name) else name


def uploaded_name(given: str) -> str:
    """Without the folders that some programs send with it."""
    return shortened(safe_name(re.split(r"[/\\]", given)[-1]), JOLIET_LENGTH)
