"""The words on a guest's screen."""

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
