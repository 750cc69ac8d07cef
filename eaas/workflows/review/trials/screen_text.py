"""The words on a guest's screen, and whether they are an error message."""

import io
import logging
import re
import subprocess

from PIL import Image

from eaas.base.programs import debian_program
from eaas.base.sandbox import Sandbox
from eaas.emulation.display import Pixels, to_image

log = logging.getLogger(__name__)

TESSERACT = debian_program("tesseract", "tesseract-ocr")

_SECONDS = 30
# The screen fonts of the period are too small to be read at their own size.
_READABLE_WIDTH = 2000
_LONGEST_MESSAGE = 300
_MOST_WORDS = 70
_ERROR = re.compile(
    r"\b(errors?|cannot|can.t (find|open|load|run)|could ?n.t|could not|unable to|failed"
    r"|not (be )?(found|installed|supported|enough)|(is|are) missing|(program|application) requires"
    r"|illegal|invalid|insufficient|out of memory|bad command|access violation|protection fault"
    r"|went wrong|where is .*\?|fehler|nicht gefunden|erreur|introuvable|errore"
    r"|no se (puede|encuentra))(?!\w)",
    re.IGNORECASE,
)


def read_screen(sandbox: Sandbox, pixels: Pixels) -> str:
    """Blocks. Empty where Tesseract is not installed."""
    if (program := TESSERACT.find()) is None:
        return ""
    image, picture = to_image(pixels).convert("L"), io.BytesIO()
    scale = max(_READABLE_WIDTH / max(image.size), 1)
    size = round(image.width * scale), round(image.height * scale)
    image.resize(size, Image.Resampling.BICUBIC).save(picture, "PPM")
    words = ["stdin", "stdout", "--psm", "11", "--dpi", "200"]
    command = sandbox.wrap(["/usr/bin/env", "OMP_THREAD_LIMIT=1", program, *words])
    try:
        read = subprocess.run(
            command, input=picture.getvalue(), capture_output=True, timeout=_SECONDS, check=True
        )
    except (OSError, subprocess.SubprocessError) as error:
        log.warning("The text on a screen could not be read: %s", error)
        return ""
    lines = read.stdout.decode(errors="replace").splitlines()
    # Icons and borders are read as stray signs.
    return " ".join(" ".join(line.split()) for line in lines if re.search(r"\w{3}", line))


def is_error(text: str) -> bool:
    """A page of prose may mention an error without being one."""
    return len(text.split()) <= _MOST_WORDS and bool(_ERROR.search(text))


def quoted(text: str) -> str:
    cut = text if len(text) <= _LONGEST_MESSAGE else f"…{text[-_LONGEST_MESSAGE:]}"
    return f" It says: “{cut}”" if text else ""
