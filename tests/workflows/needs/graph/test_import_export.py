"""Files in and out, and the command."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.errors import BadInput
from eaas.workflows.app.installation import open_installation
from eaas.workflows.needs.graph.document import Document
from eaas.workflows.needs.graph.import_export import export_graph, import_graph
from eaas.workflows.needs.graph.store import current_graph
from eaas.workflows.needs.graph.yaml_format import read_graph_yaml

SAMPLE = """\
types: {render: null, Render-3D: render, run: null}
module_types: {player: software}
modules:
  - work
  - {id: fmt/ä 1, type: player, name: 'Q "T" <&>', version: 3.10, risk: No licence}
  - {id: no}
dependencies:
  - {from: work, to: fmt/ä 1, type: Render-3D}
  - {from: fmt/ä 1, to: no, type: run}
  - {from: work, to: no}
profiles: {Reading-Room: [no], nobody: []}
profile_names: {nobody: The public}
"""
FOREIGN = """\
<?xml version="1.0" encoding="UTF-16"?>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://example.org/cod#"
  xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#" xml:base="http://example.org/cod">
  <rdf:Property rdf:ID="compile"><rdfs:subPropertyOf rdf:resource="#depends"/></rdf:Property>
  <Module rdf:ID="a.java"><compile rdf:resource="#javac"/><depends rdf:resource="#ascii"/></Module>
  <Profile rdf:ID="readers"><knows rdf:resource="#ascii"/></Profile>
</rdf:RDF>
"""


async def load(installation, content, encoding="utf-8"):
    file = installation.folder / "graph.txt"
    file.write_bytes(content.encode(encoding))
    await import_graph(installation, file, "curator")
    return await current_graph(installation)


def facts(graph):
    trees = graph.types.parents, graph.module_types.parents
    return graph.modules, sorted(graph.dependencies(graph.modules)), graph.profiles, trees


def test_the_command_imports_and_gives_a_gap(eaas, tmp_path):
    (tmp_path / "graph.yaml").write_text(SAMPLE)
    counts = eaas.json("deps", "import", tmp_path / "graph.yaml")
    assert counts == {"types": 3, "modules": 3, "dependencies": 3, "profiles": 2}
    gap = eaas.json("deps", "gap", "work", "--profile", "nobody", "--type", "render")
    assert gap == {"gap": ["fmt/ä 1"]}


async def test_every_format_comes_back_the_same(installation, tmp_path):
    graph = await load(installation, SAMPLE.replace("\n", "\t\r\n"), "utf-16")
    assert graph.module("fmt/ä 1").version == "3.10"
    assert graph.gap("work", "Reading-Room", ["Render-3D", "run"]) == ["fmt/ä 1"]
    assert facts(await load(installation, SAMPLE)) == facts(graph)
    assert b"crm:E13_Attribute_Assignment" in await export_graph(installation, "turtle")
    for format in ("turtle", "rdfxml", "yaml"):
        async with open_installation(tmp_path / format) as other:
            exported = (await export_graph(installation, format)).decode()
            assert facts(await load(other, exported)) == facts(graph), format


async def test_rdf_in_another_namespace_is_read(installation):
    graph = await load(installation, FOREIGN, "utf-16")
    assert (
        graph.gap("a.java", "readers") == graph.gap("a.java", "readers", ["compile"]) == ["javac"]
    )
    older = FOREIGN.replace("UTF-16", "ISO-8859-1").replace("javac", "é")
    assert "é" in (await load(installation, older, "latin-1")).modules


async def test_a_mistake_is_named_and_changes_nothing(installation):
    graph = await load(installation, SAMPLE)
    for content, cause in {
        "modules: [x]\ndependencies:\n- {from: no, to: x}\n- {from: x, to: work}": (
            "line 4: this closes the cycle x → work → no → x"
        ),
        "dependencies:\n- {from: wokr, to: no}": "line 2: there is no module “wokr” .did you mean",
        "types: {a: }\ndependencies:\n- {from: work, to: no, type: rendr}": "line 3: “rendr”",
        "types: {render: Render-3D}": "cycle Render-3D → render → Render-3D",
        "profiles:\n  p: [zz]": "line 2: there is no module “zz”",
        "modules:\n- {id: a}\n- {id: a, type: b}": "line 3: “a” is described twice",
        "modules:\n- {name: a}": "line 2: .*id: this field is required",
        "modules:\n\t- a": "line 2: .*not tabs",
        "modules: " + "[" * 500: "nested too deeply",
        "": "should be one document",
        "@prefix a: <urn:a> .\na:b a:c": "not valid Turtle.*line 2",
        "<urn:a> <urn:b> <urn:c> .": "holds no Module",
        '<!DOCTYPE a [<!ENTITY b "&c;&c;">]><a/>': "XML entity",
    }.items():
        with pytest.raises(BadInput, match=f"graph.txt.*{cause}"):
            await load(installation, content)
    assert await current_graph(installation) is graph


@given(
    st.integers(0, len(SAMPLE)), st.integers(0, 9), st.text("[]{}:,-*&!?'\"\n\t a\0", max_size=4)
)
def test_damaged_yaml_is_read_or_named(start, length, noise):
    try:
        text = SAMPLE[:start] + noise + SAMPLE[start + length :]
        assert read_graph_yaml(text, "graph.yaml").validate(Document).version == "1"
    except BadInput as error:
        assert str(error).startswith("graph.yaml")
