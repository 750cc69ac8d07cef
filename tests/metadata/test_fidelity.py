import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.dates import now
from eaas.metadata.evaluations import Conditions, EvaluationRecord, Failure
from eaas.metadata.fidelity import Evidence, rate
from eaas.metadata.vocabulary import SHIPPED, load_vocabulary
from eaas.streaming.protocol import Figures

VOCABULARY = load_vocabulary(SHIPPED)


def under(browser="Chrome/1", host_load=0, **figures):
    stream = Figures(**figures) if figures else None
    return Conditions(emulator_version="", host_load=host_load, browser=browser, stream=stream)


def run(failed=None, conditions=None, revision=2, source="curator"):
    return EvaluationRecord(
        id="run",
        agent="curator",
        created_at=now(),
        environment="dos",
        revision=revision,
        source=source,
        failures=[Failure(aspect=a, severity=s) for a, s in (failed or {}).items()],
        notes="",
        conditions=conditions or under(),
    )


def rated(runs, essential=(), visitor=None):
    return rate(Evidence(runs, 2, essential), VOCABULARY, visitor)


aspects = st.sampled_from(["start", "sound", "synchrony", "of-another-vocabulary"])
conditions = st.builds(
    under,
    st.sampled_from(["", "Firefox/1", "Chrome/1 Safari/1"]),
    st.floats(0, 9),
    round_trip_ms=st.floats(0, 10**9),
    congested=st.booleans(),
) | st.just(under())
runs = st.builds(
    run,
    st.dictionaries(aspects, st.sampled_from(["minor", "major"])),
    conditions,
    st.integers(1, 2),
    st.sampled_from(["curator", "visitor"]),
)
evidence = st.lists(runs, min_size=1, max_size=5)
essentials = st.sets(aspects)
visitors = st.none() | conditions


@given(evidence, essentials, visitors)
def test_a_rating_lies_between_those_of_its_runs_in_any_order(runs, essential, visitor):
    alone = [rated([one], essential).points for one in runs]
    together = rated(runs, essential, visitor)
    assert 0 <= min(alone) <= together.points <= max(alone) <= 6
    assert rated(runs[::-1], essential, visitor) == together


@given(evidence, essentials, visitors, aspects, conditions)
def test_a_rating_moves_the_way_that_the_evidence_does(runs, essential, visitor, aspect, then):
    points = rated(runs, essential, visitor).points
    assert rated([*runs, run({}, then)], essential, visitor).points <= points
    assert rated(runs, essential | {aspect}, visitor).points >= points
    failed = {failure.aspect: failure.severity for failure in runs[0].failures}
    worse = run(failed | {aspect: "major"}, runs[0].conditions, runs[0].revision, runs[0].source)
    assert rated([worse, *runs[1:]], essential, visitor).points >= points


@given(essentials, visitors)
def test_without_a_run_nothing_is_claimed(essential, visitor):
    fidelity = rated([], essential, visitor)
    assert (fidelity.level, fidelity.name, fidelity.points) == (None, "Not evaluated", None)


@pytest.mark.parametrize(
    ("failed", "essential", "level"),
    [
        ({}, ["sound"], "faithful"),
        ({"sound": "minor"}, ["sound"], "minor-flaws"),
        ({"sound": "major"}, [], "major-flaws"),
        ({"sound": "minor", "keys": "minor"}, [], "minor-flaws"),
        ({"sound": "minor", "keys": "minor"}, ["sound"], "major-flaws"),
    ],
)
def test_the_levels_of_one_run(failed, essential, level):
    assert rated([run(failed)], essential).level == level


def test_a_failure_that_a_new_revision_mended_fades():
    fidelity = rated([run({"sound": "minor"}, revision=1), run()])
    assert (fidelity.level, fidelity.warnings, fidelity.current_runs) == ("faithful", [], 1)


def test_runs_under_conditions_like_the_visitors_count_most():
    near, far = under(round_trip_ms=5), under(round_trip_ms=400, congested=True)
    runs = [run({}, near), run({"animation": "major"}, far)]
    levels = [rated(runs, visitor=visitor).level for visitor in (near, None, far)]
    assert levels == ["faithful", "minor-flaws", "major-flaws"]


def test_silence_is_suggested_only_where_sound_must_keep_step():
    late = under(sound_lag_ms=300)
    for essential, suggested in ([], False), (["synchrony"], True):
        fidelity = rated([], essential, late)
        assert [w.text for w in fidelity.warnings] == ["Sound may lag on your connection."]
        assert fidelity.suggest_sound_off == suggested
    assert rated([], [], under(round_trip_ms=300)).warnings == []
    assert not rated([], ["synchrony"], under(round_trip_ms=20)).suggest_sound_off
