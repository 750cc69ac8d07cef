"""What a check found. It is kept as its job's result."""

import base64
import io
from datetime import datetime
from typing import Literal

from pydantic import Field

from eaas.base.errors import NotFound
from eaas.base.models import Model
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.jobs import Job
from eaas.emulation.display import Pixels
from eaas.streaming.aspect_ratio import fitted, shown_size
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs import records
from eaas.workflows.app.jobs.records import JobRecord

KIND = "system-check"

Question = Literal["boots", "sounds", "pointer", "cd"]
Answer = Literal["yes", "no", "not seen"]
QUESTIONS: dict[Question, str] = {
    "boots": "Boots",
    "sounds": "Sounds",
    "pointer": "Follows the pointer",
    "cd": "Sees a CD",
}


class Finding(Model):
    question: Question
    answer: Answer
    remark: str
    has_picture: bool = False


class CheckReport(Model):
    environment: str
    revision: int
    checked_at: datetime
    findings: list[Finding]


class Kept(Model):
    report: CheckReport
    pictures: dict[Question, str] = Field(default_factory=dict)
    """JPEG, in base64."""

    def picture(self, question: str) -> bytes:
        for name, encoded in self.pictures.items():
            if name == question:
                return base64.b64decode(encoded)
        raise NotFound(f"The check has no picture “{question[:100]}”.")


class CheckState(Model):
    job: JobRecord | None
    """The latest, finished or not."""
    report: CheckReport | None
    """Of the latest check that came to its end."""


def encode_picture(pixels: Pixels) -> str:
    output = io.BytesIO()
    fitted(pixels, shown_size(pixels)).save(output, "JPEG", quality=85)
    return base64.b64encode(output.getvalue()).decode()


async def check_state(installation: Installation, id: str) -> CheckState:
    job, kept = await _latest(installation, id)
    return CheckState(job=JobRecord.of(job) if job else None, report=kept.report if kept else None)


async def check_picture(installation: Installation, id: str, question: str) -> bytes:
    _, kept = await _latest(installation, id)
    if kept is None:
        raise NotFound(f"{id} has not been checked.")
    return kept.picture(question)


async def _latest(installation: Installation, id: str) -> tuple[Job | None, Kept | None]:
    async with installation.database.read() as transaction:
        id = (await current_revision(transaction, id)).environment
        job = await records.latest(transaction, KIND, id)
        done = await transaction.scalar(records.jobs_of(KIND, id).filter_by(state="done").limit(1))
    return job, Kept.model_validate(done.result) if done else None
