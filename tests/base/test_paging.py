import pytest

from eaas.base.paging import OptionalPageQuery, PageQuery, page_of, title_key

WORKS = [("Ab", "z"), ("ab c", "a"), ("AB C", "b"), ("\u01f0", "d"), ("\u01f0", "e"), ("Я", "c")]


def key(work):
    return title_key(*work)


@pytest.mark.parametrize("limit", [1, 2, 5, 6, 7])
def test_pages_give_each_item_once_even_when_those_seen_are_removed(limit):
    seen, after = [], ""
    while after is not None:
        left = [work for work in reversed(WORKS) if work not in seen]
        page, after = page_of(left, PageQuery(limit=limit, after=after), key)
        assert 0 < len(page) <= limit
        seen += page
    assert seen == WORKS


def test_a_list_that_was_released_whole_stays_whole_whatever_else_is_sent():
    works = [(f"{number:04}", "a") for number in range(2000)]
    assert page_of(works, OptionalPageQuery.model_validate({"_": "1"}), key) == (works, None)
