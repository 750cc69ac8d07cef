import re

from hypothesis import given
from hypothesis import strategies as st

from eaas.emulation.wine_registry import Registry

NAMES = st.sampled_from(["@", '"a"', '"b\\"=c"', '"\\\\"'])
VALUES = st.sampled_from(['="x"', '="]"', "=dword:00000001", "=hex:00,01"])
KEYS = st.sampled_from(["A", "A\\\\B", "A\\\\[C]", "Ä"])
REGISTRIES = st.builds(Registry, keys=st.dictionaries(KEYS, st.dictionaries(NAMES, VALUES)))


@given(REGISTRIES, REGISTRIES)
def test_a_written_difference_turns_one_into_the_other(earlier, later):
    difference = Registry.parse(str(later.difference(earlier, ())))
    earlier.apply(difference)
    assert earlier.keys == later.keys


@given(st.text(st.sampled_from('[]"\\@#=-, \n0a')))
def test_any_text_reads_the_same_once_written(text):
    once = Registry.parse(text)
    assert Registry.parse(str(once)).keys.keys() == once.keys.keys()


def test_times_and_line_breaks_are_no_change_and_a_sessions_keys_are_left_out():
    earlier = Registry.parse('WINE\n\n[A] 1\n#time=1\n"a"=hex:00,\\\n  01\n')
    later = Registry.parse('WINE\n\n[A] 2\n#time=2\n"a"=hex:00,01\n\n[Own\\\\Key] 2\n@="x"\n')
    assert list(later.difference(earlier, ()).keys) == ["Own\\\\Key"]
    assert not later.difference(earlier, [re.compile("Own/Key")]).keys
