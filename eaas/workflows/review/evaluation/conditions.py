"""The conditions of a run, which nobody has to type."""

import os

from eaas.base.errors import BadInput
from eaas.base.text import printable
from eaas.metadata.evaluations import Conditions
from eaas.sessions.session import Session
from eaas.streaming.protocol import Figures


def present_conditions(browser: str, stream: Figures | None, emulator: str = "") -> Conditions:
    return Conditions(
        emulator_version=emulator,
        host_load=round(os.getloadavg()[0] / (os.cpu_count() or 1), 2),
        browser=printable(browser)[:500],
        stream=stream,
    )


def session_conditions(session: Session, artifact_id: str, browser: str) -> Conditions:
    if session.purpose.artifact != artifact_id:
        raise BadInput("session: that session ran another artifact")
    emulator = f"{session.emulator.description.name} {session.emulator.version}"
    return present_conditions(browser, session.figures, emulator)
