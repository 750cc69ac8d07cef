"""Ingests, tries and plays each folder of a folder, and writes a contact sheet and a table."""

import argparse
import asyncio
import contextlib
import fnmatch
import json
import math
import os
import shutil
import tempfile
import textwrap
import time
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import aiohttp
import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from eaas.base.errors import EaasError
from eaas.base.spreadsheet import read_table
from eaas.client import Client, ClientError, Picture
from eaas.metadata.table import csv_document
from tests.support.site import Command, Site

FRAMES = 3
_TARGET_SHARE = Fraction(22, 24)
_TARGET_SECONDS = 30
_EXPECTED = ("environment", "starts", "needs", "sound")
_START_SECONDS = 300
_AUDIBLE = 100
_POINTER_PIXELS = 400
_FRAME, _GAP, _CAPTION, _ACROSS = (256, 192), 8, 84, 2


@dataclass
class Outcome:
    work: str
    environment: str = ""
    program: str = ""
    id: str = ""
    trial: str = ""
    trial_seconds: float = 0
    remark: str = ""
    picture: float | None = None
    """Seconds from the request to a picture with more on it than a pointer."""
    sound: float = 0
    moves: bool = False
    needs: list[str] = field(default_factory=list)
    failure: str = ""
    unexpected: list[str] = field(default_factory=list)
    frames: list[Image.Image] = field(default_factory=list)

    @property
    def plays(self):
        return self.picture is not None and not self.failure

    def cells(self):
        return {
            "work": self.work,
            "environment": self.environment,
            "program": self.program,
            "trial": self.trial,
            "seconds of trial": f"{self.trial_seconds:.1f}",
            "seconds to picture": "" if self.picture is None else f"{self.picture:.1f}",
            "moves": "yes" if self.moves else "no",
            "seconds of sound": f"{self.sound:.1f}",
            "needs": "; ".join(self.needs),
            "failure": self.failure,
            "unexpected": "; ".join(self.unexpected),
        }

    def summary(self):
        seen = [self.environment or "no environment", self.program]
        if self.picture is not None:
            seen += [f"{self.picture:.1f} s", "moves" if self.moves else "still"]
            seen += ["sound" if self.sound else "silent"]
        return ", ".join(filter(None, seen))

    def remarks(self):
        needs = f"Needs {'; '.join(self.needs)}." if self.needs else ""
        unexpected = f"UNEXPECTED: {'; '.join(self.unexpected)}." if self.unexpected else ""
        doubt = f"Needs a look: {self.remark}" if self.trial == "look" else ""
        return " ".join(filter(None, [unexpected, self.failure or doubt, needs]))


def read_expected(path):
    """By work. A column that is absent expects nothing."""

    def score(cells):
        names = {cell.casefold() for cell in cells}
        return len(names & {"work", *_EXPECTED}) if "work" in names else 0

    table = read_table(path, score, "a column “work”")
    names = [str(cell).casefold() for cell in table.header.cells]
    blank = dict.fromkeys(names, "")
    rows = [blank | dict(zip(names, map(str, row.cells), strict=False)) for row in table.rows]
    return {row["work"]: row for row in rows}


def differences(outcome, expected):
    def plain(text):
        return text.casefold().replace("\\", "/").removeprefix("an ").removeprefix("a ")

    if (wanted := expected.get("environment")) and plain(wanted) != outcome.environment:
        yield f"should be in {wanted}"
    wanted = expected.get("starts")
    if wanted and not f"/{plain(outcome.program)}".endswith(f"/{plain(wanted)}"):
        yield f"should start {wanted}"
    if wanted := expected.get("needs"):
        if plain(wanted) not in plain(" ".join([*outcome.needs, outcome.failure])):
            yield f"should need {wanted}"
    elif not outcome.plays:
        yield "should play"
    elif "needs" in expected and outcome.needs:
        yield "should need nothing"
    if (wanted := plain(expected.get("sound", ""))) == "yes" and not outcome.sound:
        yield "should sound"
    elif wanted == "no" and outcome.sound:
        yield "should be silent"


def _is_drawn(image):
    shades = image.convert("L").histogram()
    return sum(shades) - max(shades) > _POINTER_PIXELS


async def _watch(session, outcome, requested, seconds):
    latest = None

    async def follow(stream):
        nonlocal latest
        async for event in stream:
            if isinstance(event, Picture):
                latest = event.image
                if outcome.picture is None and _is_drawn(latest):
                    outcome.picture = time.monotonic() - requested
            elif (
                np.frombuffer(event.pcm, "<i2").reshape(-1, event.channels).std(0).max() > _AUDIBLE
            ):
                outcome.sound += len(event.pcm) / (2 * event.channels * event.rate)

    async with session.watch() as stream:
        following = asyncio.create_task(follow(stream))
        while len(outcome.frames) < FRAMES and not following.done():
            await asyncio.wait([following], timeout=seconds / FRAMES)
            outcome.frames.append(latest or Image.new("RGB", _FRAME))
        following.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await following
    outcome.moves = any(frame != outcome.frames[0] for frame in outcome.frames)


async def _play(site, token, id, outcome, seconds):
    async with Client(site.url, token) as client, asyncio.timeout(_START_SECONDS + 2 * seconds):
        requested = time.monotonic()
        async with await client.start(id) as session:
            try:
                await _watch(session, outcome, requested, seconds)
            finally:
                status = await site.call("GET", f"sessions/{session.id}", token)
                outcome.failure = status.json.get("end_message", "")
    if outcome.picture is None and not outcome.failure:
        outcome.failure = "The screen stayed blank."


async def _run(site, token, id, outcome, seconds):
    try:
        await _play(site, token, id, outcome, seconds)
    except ClientError as error:
        outcome.failure = outcome.failure or str(error)
    except TimeoutError:
        outcome.failure = "It did not start or end in time."


def _name(folder):
    return os.fsencode(folder.name).decode(errors="replace")


def ingest_and_try(folders, command):
    """By the one command that a curator would give. Returns the seconds that it took."""
    began = time.monotonic()
    done = command("ingest", *folders, "--try", "--publish", "--json")
    seconds = time.monotonic() - began
    complaints = [line for line in done.stderr.splitlines() if line.startswith("eaas: ")]
    reports = json.loads(done.stdout or "[]")
    sources = {each["id"]: each["source"] for each in command.json("list")}
    by_source = {sources[report["id"]]: report for report in reports}
    return [_tried(_name(f), by_source.get(_name(f)), complaints) for f in folders], seconds


def _tried(name, report, complaints):
    outcome = Outcome(name)
    if not (trial := report and report.get("trial")):
        cause = " ".join(line for line in complaints if name in line)
        outcome.failure = f"Not {'tried' if report else 'ingested'}: {cause}"
        return outcome
    kept = trial["kept"] or {}
    outcome.id, outcome.environment = report["id"], report["environment"] or ""
    outcome.program = kept.get("program") or ""
    outcome.needs = [need["name"] for need in kept.get("needs", ())]
    outcome.trial, outcome.trial_seconds = trial["outcome"], trial["seconds"]
    outcome.remark = trial["remark"]
    if kept.get("verdict", "fails") == "fails":
        outcome.failure = trial["remark"]
    return outcome


def play_works(outcomes, command, seconds, output):
    """As a check on the trials. One work's failure, or the server's, does not stop the rest."""
    token = command.json("tokens", "create", "curator", "--role", "curator")["token"]
    variables = {k: v for k, v in os.environ.items() if k == "EAAS_UNPACKED_FOLDER"}
    waiting = list(outcomes)
    with (output / "server.log").open("w") as log:
        while waiting:
            site = Site(command, **variables)
            try:
                while waiting and site.process.poll() is None:
                    outcome = waiting.pop(0)
                    try:
                        if not outcome.failure:
                            asyncio.run(_run(site, token, outcome.id, outcome, seconds))
                    except (AssertionError, KeyError, ValueError, aiohttp.ClientError) as error:
                        outcome.failure = f"eaas itself failed: {repr(error)[-300:]}"
                    yield outcome
            finally:
                site.close()
                log.write(site.log)


def against_target(outcomes, expected, seconds):
    """Lines that compare the run with its target, and whether it is met."""
    listed = [outcome for outcome in outcomes if outcome.work in expected]
    needy = [outcome for outcome in listed if expected[outcome.work].get("needs")]
    others = [outcome for outcome in listed if outcome not in needy]
    started, named = (sum(not each.unexpected for each in part) for part in (others, needy))
    least = math.ceil(len(others) * _TARGET_SHARE)
    mean = sum(outcome.trial_seconds for outcome in outcomes) / len(outcomes)
    met = started >= least and named == len(needy) and mean < _TARGET_SECONDS
    lines = [
        f"Start the right thing with no human step: {started} of {len(others)} (target {least})",
        f"Name the right need: {named} of {len(needy)} (target {len(needy)})",
        f"Seconds of trial for a work: {mean:.1f} (target under {_TARGET_SECONDS})",
        f"The whole command, with ingest: {seconds:.0f} s, {seconds / len(outcomes):.1f} s a work",
        f"The target is {'met' if met else 'MISSED'}.",
    ]
    return lines, met


def write_table(outcomes, path):
    rows = [outcome.cells() for outcome in outcomes]
    path.write_bytes(csv_document([rows[0].keys(), *(row.values() for row in rows)]))


def _font(size):
    try:
        return ImageFont.truetype("LiberationSans-Regular.ttf", size)
    except OSError:
        return ImageFont.load_default(size)


def write_sheet(outcomes, path):
    width, height = FRAMES * (_FRAME[0] + _GAP) + 2 * _GAP, _FRAME[1] + _CAPTION
    rows = -(-len(outcomes) // _ACROSS)
    sheet = Image.new("RGB", (_ACROSS * width, rows * height + _GAP), "#2a2825")
    pen, large, small = ImageDraw.Draw(sheet), _font(17), _font(14)
    for number, outcome in enumerate(outcomes):
        left, top = _GAP + number % _ACROSS * width, _GAP + number // _ACROSS * height
        for place in range(FRAMES):
            x = left + place * (_FRAME[0] + _GAP)
            pen.rectangle((x, top, x + _FRAME[0] - 1, top + _FRAME[1] - 1), outline="#4a4741")
            if place < len(outcome.frames):
                sheet.paste(ImageOps.pad(outcome.frames[place], _FRAME), (x, top))
        top += _FRAME[1] + 4
        pen.text((left, top), f"{outcome.work}: {outcome.summary()}"[:92], "#f3eee3", large)
        remarks = "\n".join(textwrap.wrap(outcome.remarks(), 112, max_lines=3))
        colour = "#f0c36d" if outcome.plays and not outcome.unexpected else "#ff9d8a"
        pen.text((left, top + 22), remarks, colour, small)
    sheet.save(path, quality=88)


def _parser():
    parser = argparse.ArgumentParser(prog="make bench ARGS=works", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="holds a folder for each work")
    add("--only", action="append", metavar="PATTERN", help="such as 'win16-*'; may be repeated")
    add("--seconds", type=float, default=12, help="how long to watch each work (12)")
    add("--output", type=Path, default=Path("build/works"), help="where to write (build/works)")
    add("--expected", type=Path, metavar="TSV", help="by default DIR.tsv or DIR/works.tsv")
    add("--data", type=Path, help="start from a copy of this data folder, with its runtimes")
    return parser


def main(words):
    """The exit status is 1 where the target is missed."""
    parser = _parser()
    arguments = parser.parse_args(words)
    root, output = arguments.folder.expanduser().resolve(), arguments.output
    beside = (root.parent / f"{root.name}.tsv", root / "works.tsv")
    table = arguments.expected or next(filter(Path.is_file, beside), None)
    try:
        expected = read_expected(table) if table else {}
        folders = [
            path
            for path in sorted(root.iterdir())
            if path.is_dir() and not path.name.startswith(".")
            if any(fnmatch.fnmatch(path.name, pattern) for pattern in arguments.only or ["*"])
        ]
        if not folders:
            parser.error(f"{root}: it holds no folder to try")
        if arguments.data and not arguments.data.is_dir():
            parser.error(f"{arguments.data}: not a data folder")
        (output / "screens").mkdir(parents=True, exist_ok=True)
    except (EaasError, OSError) as error:
        parser.error(str(error))
    outcomes = []
    with tempfile.TemporaryDirectory(prefix="eaas-bench-", dir="/var/tmp") as scratch:
        command = Command(Path(scratch, "data"))
        if arguments.data:
            passing = shutil.ignore_patterns("sessions", "unpacked")
            shutil.copytree(arguments.data, command.data, ignore=passing)
        tried, seconds = ingest_and_try(folders, command)
        for outcome in play_works(tried, command, arguments.seconds, output):
            if outcome.work in expected:
                outcome.unexpected = list(differences(outcome, expected[outcome.work]))
            print(f"{outcome.work:<30} {outcome.summary()}  {outcome.remarks()}", flush=True)
            (screen := output / "screens" / f"{outcome.work}.png").unlink(missing_ok=True)
            if outcome.frames:
                outcome.frames[-1].save(screen)
            outcome.frames = [ImageOps.contain(frame, _FRAME) for frame in outcome.frames]
            outcomes.append(outcome)
            # After each work, so that a run that is broken off leaves what it has seen.
            write_table(outcomes, output / "table.csv")
            write_sheet(outcomes, output / "sheet.jpg")
    unexpected = sum(bool(outcome.unexpected) for outcome in outcomes)
    playing = sum(outcome.plays for outcome in outcomes)
    verdict = f", and {unexpected} are not as {table} expects" if table else ""
    print(f"\n{playing} of {len(outcomes)} show a picture and run on{verdict}. See {output}.")
    lines, met = against_target(outcomes, expected, seconds)
    print(*(lines if table else lines[2:]), sep="\n")
    return 0 if met else 1
