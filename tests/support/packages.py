"""Debian's packages, whether apt installed them or deploy/apt.sh unpacked them."""

from pathlib import Path

UNPACKED = Path("/usr/local/lib/eaas")


def packaged(package, path):
    found = [root / path for root in (Path("/"), UNPACKED / package) if (root / path).exists()]
    assert found, f"{package} is not installed: run `make tools`"
    return found[0]
