import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.conversion.advisor import average, cross_validate, rank, rank_history

# Ferreira, Baptista and Ramalho, "A Foundation for Automatic Digital Preservation", figure 2:
# the two paths' behaviour, and the weight. The figure misprints the layout's 0.8 as 8.0.
FIGURE_2 = {
    "availability": (0.95, 0.9, 0.2),
    "stability": (0.8, 0.9, 0.2),
    "throughput": (1, 2, 0.2),
    "cost": (0.01, 0.05, 0.3),
    "outcome_size": (1.2, 0.9, 0.07),
    "file_count": (1, 1, 0.03),
    "market_share": (0.5, 0.9, 0.2),
    "support_level": (1, 0.2, 0.2),
    "is_standard": (1, 0, 0.2),
    "open_specification": (1, 1, 0.3),
    "supports_compression": (0, 1, 0.1),
    "textual_content": (0.9, 0.95, 0.4),
    "page_size": (0.6, 0.9, 0.2),
    "number_of_pages": (1, 1, 0.2),
    "graphical_layout": (0.8, 0.6, 0.1),
    "font_type_and_size": (0.5, 0.8, 0.1),
}


def test_the_papers_figure_2():
    one, two, weights = ({name: row[n] for name, row in FIGURE_2.items()} for n in range(3))
    ranked = rank({"MP1": one, "MP2": two}, weights)
    assert [(entry.path, entry.score) for entry in ranked] == [
        ("MP2", pytest.approx(2.0)),
        ("MP1", pytest.approx(1.53)),
    ]


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=6), st.integers(1, 99))
def test_the_unit_of_a_criterion_does_not_matter(costs, rate):
    def scores(factor):
        behaviours = {str(n): {"cost": cost * factor} for n, cost in enumerate(costs)}
        return {entry.path: entry.score for entry in rank(behaviours, {"cost": 1})}

    assert scores(1) == pytest.approx(scores(rate))
    assert scores(1)[str(costs.index(min(costs)))] == 1


def run(size):
    return {"availability": 1, "stability": 1, "outcome_size": size}


def test_failures_count_only_where_they_were_measured():
    runs = [run(0.5), {"availability": 1, "stability": 0}, {"availability": 0}, run(1.5)]
    assert average(runs) == {"availability": 0.75, "stability": 2 / 3, "outcome_size": 1}
    history = {"a": runs, "b": runs[1:3]}
    assert [e.path for e in rank_history(history, {"a": {}, "b": {}}, {"stability": 1})] == ["a"]


def test_a_file_has_no_say_in_its_own_advice():
    # Left in, the last file would turn the average, and be advised rightly.
    files = [{"a": [run(1)], "b": [run(2)]}] * 2 + [{"a": [run(50)], "b": [run(2)]}]
    verdicts = list(cross_validate(files, {"a": {}, "b": {}}, {"outcome_size": 1}, folds=10))
    assert [(verdict.best, verdict.chance) for verdict in verdicts] == [(False, 0.5)] * 3
    alike = cross_validate(files[:2], {"a": {}, "b": {}}, {"outcome_size": 1}, folds=2)
    assert [(verdict.best, verdict.share) for verdict in alike] == [(True, 1)] * 2
