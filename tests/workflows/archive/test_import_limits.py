import json
import tracemalloc

import pytest

from eaas.base.errors import BadInput
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.importing import document
from eaas.workflows.archive.importing.document import read_export


async def test_memory_stays_in_proportion_and_a_flood_is_refused(installation, work, monkeypatch):
    export = await export_artifact(installation, work)
    fields = export.model_dump(mode="json")
    assert read_export(json.dumps(fields).encode(), "a.json") == export
    files = fields["contents"]["media"][0]["files"][0]
    files[:] = [files[0] | {"path": f"🎞/{number}"} for number in range(3000)]
    data = json.dumps(fields, indent=2, ensure_ascii=False).encode()
    tracemalloc.start()
    read = read_export(data, "a.json")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert read.contents.media[0].files[0][-1].path == "🎞/2999"
    assert peak < 4 * len(data)

    def refusal(changed):
        with pytest.raises(BadInput) as raised:
            read_export(json.dumps(fields | changed).encode(), "a.json")
        return str(raised.value)

    assert "limit of 3,000,000 records" in refusal({"events": [{}] * 3_000_000})
    assert "300,000 records besides" in refusal({"events": [{}] * 300_000})
    assert refusal({"events": [{}] * 3000}) == "a.json: 12,000 of its fields are missing or wrong"
    files[7]["size"] = None
    assert refusal({}).startswith("a.json: contents.media[0].files[0][7]: size: should be")
    monkeypatch.setattr(document, "MOST_FILES", 2999)
    assert "limit of 2,999 files" in refusal({})
