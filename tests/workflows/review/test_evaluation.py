import asyncio
import dataclasses

import pytest
from sqlalchemy import select

from eaas.base.errors import BadInput, Conflict, NotFound, TooMany
from eaas.base.settings import Settings
from eaas.catalog.revisions import add_revision, current_revision
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.evaluations import Rating
from eaas.emulation.environment import Environment
from eaas.workflows.accounts.access import PUBLIC, STAFF
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.review.evaluation import list_evaluations, refresh_stale_ratings, reports
from eaas.workflows.review.evaluation.ratings import fidelity_of
from eaas.workflows.review.evaluation.references import Expectations, reference_of, save_reference
from eaas.workflows.review.evaluation.reports import MOST_IN_AN_HOUR, RateLimit
from eaas.workflows.review.evaluation.statistics import statistics_for
from tests.metadata.test_vocabulary import GAMES


@pytest.fixture
async def work(installation, probe):
    ingested = await ingest(installation, [probe], Description(), agent="test", publish=True)
    return ingested.artifact.id


async def send(installation, work, *failed, **words):
    observation = reports.Observation(failures=[{"aspect": aspect} for aspect in failed], **words)
    await reports.add_report(installation, work, PUBLIC, observation, None, "Firefox/1")
    return (await reports.list_reports(installation, "waiting"))[0][0].id


async def fail(installation, work, *failed):
    await reports.decide(installation, await send(installation, work, *failed), "a", accept=True)


async def expect(installation, work, version=0, agent="a", **features):
    expectations = Expectations(basis="documentation", features=features, version=version)
    return await save_reference(installation, work, expectations, agent)


async def change(installation, work, **fields):
    async with installation.database.write() as transaction:
        artifact = await transaction.get_one(Artifact, work)
        for name, value in fields.items():
            setattr(artifact, name, value)


async def kept_level(installation):
    await refresh_stale_ratings(installation)
    async with installation.database.read() as transaction:
        return await transaction.scalar(select(Rating.level))


@pytest.mark.both_engines
async def test_of_two_curators_at_once_one_is_told(installation, work):
    saves = [expect(installation, work, agent=agent, loop=agent == "a") for agent in "ab"]
    results = await asyncio.gather(*saves, return_exceptions=True)
    (refusal,) = [result for result in results if isinstance(result, Conflict)]
    kept = await reference_of(installation, work, STAFF)
    assert kept in results
    assert str(refusal).startswith(f"{kept.agent} saved")


async def test_terms_outside_the_vocabulary_are_refused(installation, work):
    for features in {"looop": True}, {"loop": "often"}, {"loop": 1}, {"platform": True}:
        with pytest.raises(BadInput, match="is not one of"):
            await expect(installation, work, **features)
    with pytest.raises(BadInput, match="is not one of"):
        await send(installation, work, "smell")
    with pytest.raises(BadInput, match="twice"):
        await send(installation, work, "sound", "sound")


async def test_the_kept_rating_follows_the_reference_and_the_environment(installation, work):
    await fail(installation, work, "sound", "keys")
    assert await kept_level(installation) == "minor-flaws"
    await expect(installation, work, interactive=True)
    assert await kept_level(installation) == "major-flaws"
    for environment, level in ("dos", None), (None, None), ("pc-boot", "major-flaws"):
        await change(installation, work, environment=environment)
        assert await kept_level(installation) == level

    await fail(installation, work, "video")
    await expect(installation, work, 1, interactive=True, synchronous_sound=True)
    assert await kept_level(installation) == "major-flaws"
    async with installation.database.write() as transaction:
        description = (await current_revision(transaction, "pc-boot")).description
        await add_revision(transaction, Environment(**description | {"name": "Mended"}), "a")
    await fail(installation, work, "video")
    assert await kept_level(installation) == "minor-flaws"


async def test_a_report_counts_once_and_only_when_accepted(installation, work):
    words = await send(installation, work, suggestion="256 colours")
    failure = await send(installation, work, "sound")
    (newest,), after = await reports.list_reports(installation, "waiting", limit=1)
    (oldest,), end = await reports.list_reports(installation, "waiting", after=after)
    assert (newest.id, oldest.id, end) == (failure, words, None)
    await reports.decide(installation, words, "a", accept=True)
    await reports.decide(installation, failure, "a", accept=False)
    assert (await fidelity_of(installation, work, PUBLIC)).level is None
    await reports.decide(installation, failure, "a", accept=True)
    with pytest.raises(Conflict, match="a has already accepted"):
        await reports.decide(installation, failure, "b", accept=True)
    (run,) = await list_evaluations(installation, work)
    assert (run.source, run.conditions.browser) == ("visitor", "Firefox/1")


async def test_only_so_many_reports_wait(installation, work, monkeypatch):
    monkeypatch.setattr(reports, "MOST_WAITING", 1)
    await send(installation, work, "sound")
    with pytest.raises(TooMany):
        await send(installation, work, "sound")


def test_an_address_may_report_again_after_an_hour():
    now = 0
    allowance = RateLimit(lambda: now)
    with pytest.raises(BadInput), allowance.use("one"):
        raise BadInput
    for address in ["one"] * MOST_IN_AN_HOUR + ["other"]:
        with allowance.use(address):
            pass
    with pytest.raises(TooMany, match="60 min"), allowance.use("one"):
        pass
    now = 3600
    with allowance.use("one"):
        pass


async def test_a_closed_work_is_in_no_figure_of_a_visitors(installation, work):
    await expect(installation, work, interactive=True)
    await fail(installation, work, "sound")
    await change(installation, work, access="closed")
    staff, public = [await statistics_for(installation, who) for who in (STAFF, PUBLIC)]
    assert [answer.works for answer in staff.groups[1].features[0].answers] == [1, 0]
    assert [level.works for level in staff.fidelity] == [0, 1, 0, 0]
    assert public.works == public.groups[1].features[0].known == public.fidelity[1].works == 0
    for refused in fidelity_of(installation, work, PUBLIC), send(installation, work, "sound"):
        with pytest.raises(NotFound):
            await refused


async def test_records_outlive_their_vocabulary(installation, work):
    await expect(installation, work, interactive=True)
    await fail(installation, work, "sound", "keys")
    (installation.folder / "games.yaml").write_text(GAMES)
    games = dataclasses.replace(installation, settings=Settings(vocabulary="games.yaml"))
    fidelity = await fidelity_of(games, work, PUBLIC)
    assert fidelity.level == "major-flaws"
    assert fidelity.warnings[0].text == "Seen in earlier runs: The keyboard misbehaves."
    assert (await reference_of(games, work, STAFF)).wording == {"interactive": "Interactive: Yes"}
    counted = await statistics_for(games, PUBLIC)
    assert (counted.examined, counted.in_other_terms) == (0, 1)
    await fail(games, work, "joystick")
    assert [run.vocabulary for run in await list_evaluations(games, work)][1] == "games"
