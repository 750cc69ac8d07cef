"""Checking a system from a command, and printing the report."""

from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.cli.common import agent, print_json, print_table, run, tell
from eaas.workflows.review.system_check.report import QUESTIONS
from eaas.workflows.review.system_check.run import check_alone


def check_system(
    data: Path | None, id: str, seconds: int | None, pictures: Path | None, as_json: bool
) -> None:
    if pictures:
        # Now, so that a folder that cannot be made costs no wait.
        pictures.mkdir(parents=True, exist_ok=True)
    tell(f"Checking {id}. A system may take some minutes to start.")
    kept = run(data, lambda installation: check_alone(installation, id, seconds, agent()))
    report = kept.report
    if as_json:
        print_json(report)
    else:
        print_table(
            (QUESTIONS[each.question], each.answer, each.remark) for each in report.findings
        )
    if pictures:
        for question in kept.pictures:
            (pictures / f"{report.environment}-{question}.jpg").write_bytes(kept.picture(question))
    page = f"at /environments/{report.environment} on the site that `eaas serve` starts"
    tell(f"The pictures are {f'in {pictures}' if pictures else page}.")
    if report.findings[0].answer == "no":
        raise Unavailable(f"{report.environment} does not boot.")
