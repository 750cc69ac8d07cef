import pickle
import re

import pytest
from babel.messages.pofile import read_po
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

from eaas.base import resources
from eaas.base.errors import BadInput, TooMany
from eaas.base.messages import PLACEHOLDER, message_of, translatable, translatable_plural
from eaas.web.templates import VISITORS_PAGES
from eaas.workflows.appearance.extraction import extract
from eaas.workflows.appearance.languages import (
    SHIPPED,
    TEMPLATE,
    forms_of,
    load_languages,
    negotiate,
)

RENEW = "run `python -m eaas.workflows.appearance.extraction`"
# A key's face, and an address that a macro writes.
NOT_WORDS = {"abc", "api", "artifacts", "thumbnail"}
FRENCH = """msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\\n"

msgid "The works"
msgstr "Les œuvres"
"""


def entries(path):
    with path.open("rb") as file:
        return [entry for entry in read_po(file) if entry.id]


def places(catalogue):
    return {entry.id: {name for name, _ in entry.locations} for entry in catalogue if entry.id}


def own(tmp_path, name, content):
    (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_languages([path])


def test_the_template_is_current():
    assert places(entries(TEMPLATE)) == places(extract()), RENEW


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("*.po")), ids=lambda path: path.name)
def test_a_shipped_language_is_complete_and_keeps_every_placeholder(path):
    assert places(entries(path)) == places(entries(TEMPLATE)), RENEW
    for entry in entries(path):
        assert not entry.fuzzy, entry.id
        for id, form in zip(forms_of(entry.id), forms_of(entry.string), strict=True):
            assert form, id
            assert sorted(PLACEHOLDER.findall(form)) == sorted(PLACEHOLDER.findall(id))


def test_no_branch_of_a_visitors_template_has_unmarked_words():
    parts = ["layout", "parts", "player", "player_keys", "account_parts", "copy_parts"]
    parts += ["panels/fidelity", "panels/report", "panels/pictures", "panels/copies"]
    shown = "//text() | //@aria-label | //@alt | //@title | //@placeholder"
    for name in [*VISITORS_PAGES, *(f"{part}.html" for part in parts)]:
        source = (resources.FRONTEND / "templates" / name).read_text()
        page = html.fromstring(
            "<div>" + re.sub(r"(?s)\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}", " ", source)
        )
        texts = page.xpath(f"({shown})[not(ancestor::*[@lang='en'])]")
        assert set(re.findall(r"[A-Za-z]{2,}", " ".join(texts))) <= NOT_WORDS, name


@pytest.mark.parametrize(
    ("header", "chosen"),
    [
        ("de-CH,de;q=0.9,en;q=0.8", "de"),
        ("en-US,en;q=0.9,de;q=0.8", "en"),
        ("fr, en;q=0.2, DE ; q=0.5", "de"),
        ("de;q=0, de-AT, en;q=0.1", "en"),
        ("pt", "pt-BR"),
        ("pt-br", "pt-BR"),
        ("*", "en"),
        ("de;q=high,,;", None),
        ("ja", None),
        ("", None),
    ],
)
def test_the_browsers_ranking_decides(header, chosen):
    assert negotiate(header, ["en", "de", "pt-BR"]) == chosen


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text("den-_,;q=01.* ²"))
def test_any_header_is_answered(header):
    assert negotiate(header, ["en", "de"]) in ("en", "de", None)


def test_a_message_is_english_until_translated_even_from_another_process():
    cause = translatable("your institution sent more than {most_groups} groups", most_groups=2000)
    error = TooMany(translatable("You could not be signed in: {cause}.", cause=cause))
    assert str(error) == "You could not be signed in: your institution sent more than 2000 groups."
    assert load_languages([])["de"].translate(message_of(pickle.loads(pickle.dumps(error)))) == (
        "Sie konnten nicht angemeldet werden: Ihre Einrichtung hat mehr als 2.000 "
        "Gruppen übermittelt."
    )


def test_a_correction_replaces_one_message_and_a_region_builds_on_its_language(tmp_path):
    for name, tag in ("de.po", "de"), ("de_at.po", "de-AT"):
        german = own(tmp_path, name, 'msgid "Play"\nmsgstr "Los"\n')[tag]
        assert (german.gettext("Play"), german.gettext("Stop")) == ("Los", "Beenden")
        assert german.model_translated
    assert load_languages([])["de"].gettext("Play") == "Starten"


def test_plurals_follow_the_language(tmp_path):
    forms = 'msgstr[0] "{count} dzieło"\nmsgstr[1] "{count} dzieła"\nmsgstr[2] "{count} dzieł"\n'
    polish = own(tmp_path, "pl.po", 'msgid "{count} work"\nmsgid_plural "{count} works"\n' + forms)
    counts = [translatable_plural("{count} work", "{count} works", n) for n in (1, 2, 5, 322)]
    assert counts[:2] == ["1 work", "2 works"]
    assert list(map(polish["pl"].translate, counts)) == [
        "1 dzieło",
        "2 dzieła",
        "5 dzieł",
        "322 dzieła",
    ]


@pytest.mark.parametrize(
    "saved",
    [
        FRENCH.encode("utf-8-sig"),
        FRENCH.replace("\n", "\r\n").encode("utf-16"),
        FRENCH.replace("UTF-8", "windows-1252").encode("cp1252"),
        FRENCH + '\n#, fuzzy\nmsgid "Play"\nmsgstr "Douteux"\n',
        TEMPLATE.read_text().replace('"The works"\nmsgstr ""', '"The works"\nmsgstr "Les œuvres"'),
    ],
    ids=["bom", "utf-16", "declared", "fuzzy", "template"],
)
def test_a_file_is_read_as_people_save_it(tmp_path, saved):
    french = own(tmp_path, "fr.po", saved)["fr"]
    assert {id: found.forms for id, found in french.translations.items()} == {
        "The works": ("Les œuvres",)
    }
    assert not french.model_translated


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("fr.po", "", "fr.po: has no translated message"),
        ("french.po", FRENCH, "french.po: “french” is not a language's code"),
        ("fr.po", FRENCH.encode("cp1252"), "fr.po, line 5: the byte 0x9C"),
        ("fr.po", 'msgid "Play"\nmsgstr "Jouer', "fr.po, line 2: should be"),
        ("fr.po", 'msgid "Play"\nmsgtxt "Jouer"', "fr.po, line 2: not a valid"),
        ("fr.po", 'msgid "Track {number}"\nmsgstr "Piste"', "line 1: .* lacks {number}"),
        ("fr.po", 'msgid "Play"\nmsgstr "{jouer}"', "line 1: .* no placeholder {jouer}"),
        ("fr.po", 'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=n;\\n"', "Plural-Forms"),
    ],
)
def test_a_faulty_file_is_named_with_its_cause(tmp_path, name, content, cause):
    with pytest.raises(BadInput, match=cause):
        own(tmp_path, name, content)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(
        st.sampled_from(
            [
                *FRENCH.split("\n"),
                'msgid_plural "b"',
                'msgstr[3] "c"',
                '"d"',
                "#~ msgid",
                'msgctxt "e"',
            ]
        )
    )
)
def test_any_order_of_lines_is_read_or_refused(tmp_path_factory, lines):
    try:
        assert "fr" in own(tmp_path_factory.mktemp("po"), "fr.po", "\n".join(lines))
    except BadInput as error:
        assert "fr.po" in str(error)
