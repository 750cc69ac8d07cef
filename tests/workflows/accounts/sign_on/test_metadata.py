import contextlib
import dataclasses
from datetime import timedelta

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.dates import now
from eaas.base.errors import BadInput, Unavailable
from eaas.base.settings import Settings, load_settings
from eaas.base.sign_on_settings import SamlSource
from eaas.workflows.accounts.sign_on import providers
from eaas.workflows.accounts.sign_on.identity import Refused
from eaas.workflows.accounts.sign_on.saml.messages import check_shape
from eaas.workflows.accounts.sign_on.saml.metadata import read_metadata
from tests.support import until
from tests.support.saml import COLLEGE, UNIVERSITY
from tests.support.sign_on import PUBLIC


def read(federation, data, **fields):
    source = SamlSource(**federation.source | fields)
    return list(read_metadata(data, source, federation.folder).values())


def test_only_what_the_federation_signed_is_believed(federation):
    good = federation.metadata()
    assert [p.institution for p in read(federation, good)] == ["uni.test", "college.test"]
    assert [p.entity_id for p in read(federation, good, only=COLLEGE)] == [COLLEGE]
    intruder = federation.entity("https://x.test/", "college", "X").encode()
    end = b"</ds:Signature>"
    for data, cause in [
        (federation.metadata(key="college"), "does not match"),
        (good.replace(b">college.test<", b">uni.test<"), "does not match"),
        (federation.metadata(key=None), "not signed"),
        (good.replace(end, b"<ds:Object>" + intruder + b"</ds:Object>" + end), "does not cover"),
        (federation.metadata(days=-1), "expired on"),
        (b"<html>", "not XML"),
    ]:
        with pytest.raises(BadInput, match=cause):
            read(federation, data)
    with pytest.raises(BadInput, match="no validUntil"):
        read(federation, federation.metadata(days=None), metadata="https://fed.test/")
    with pytest.raises(BadInput, match="is not a certificate"):
        read(federation, good, certificate="federation.xml")


def test_a_file_as_an_editor_saves_it_and_a_provider_without_a_scope(federation):
    text = federation.metadata(key=None).decode().replace('regexp="false"', 'regexp="true"')
    for encoding in ("utf-8-sig", "utf-16"):
        data = text.replace("\n", "\r\n").encode(encoding)
        found = read(federation, data, certificate=None)
        assert (found[0].name, found[0].institution) == ("Universität Beispiel", f"[{UNIVERSITY}]")
    (one,) = read(federation, data, certificate=None, only=UNIVERSITY, institution="Uni.test")
    assert one.scopes == ("uni.test",)
    with pytest.raises(BadInput, match="`institution` is for one"):
        read(federation, data, certificate=None, institution="uni.test")


def test_damaged_documents_are_read_or_refused(federation):
    good = federation.metadata(key=None)

    @given(st.integers(0, len(good)), st.integers(0, 60), st.binary(max_size=4))
    def check(place, length, inserted):
        data = good[:place] + inserted + good[place + length :]
        with contextlib.suppress(BadInput):
            assert all(p.name and p.institution for p in read(federation, data, certificate=None))
        with pytest.raises(Refused):
            check_shape(data)

    check()


async def test_published_metadata_is_followed_and_outlasts_a_failure(
    installation, federation, monkeypatch, caplog
):
    published = [b"down"]

    async def publish(_):
        return web.Response(body=published[0])

    app = web.Application()
    app.router.add_get("/", publish)
    monkeypatch.setattr(providers, "REFRESH_SECONDS", 0.02)
    monkeypatch.setattr(providers, "RETRY_SECONDS", 0.02)
    async with TestServer(app) as server:
        source = federation.source | {"metadata": str(server.make_url("/"))}
        settings = Settings.model_validate({"public_url": PUBLIC, "sign_on": {"saml": [source]}})
        site = dataclasses.replace(installation, settings=settings)
        async with providers.Providers.open(site) as known:
            assert await known.search("") == [] and known.is_incomplete
            published[0] = federation.metadata()
            await until(lambda: known.search("college"))
            published[0] = federation.metadata(key="college")
            await until(lambda: "does not match" in caplog.text)
            assert (await known.find(f"saml fed {COLLEGE}")).entity_id == COLLEGE
            monkeypatch.setattr(providers, "now", lambda: now() + timedelta(days=8))
            with pytest.raises(Unavailable, match="has expired"):
                await known.find(f"saml fed {COLLEGE}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("saml: [{id: a, metadata: 'https://fed.test/'}]", "must be signed"),
        ("saml: [{id: a, metadata: a.xml}, {id: A, metadata: b.xml}]", "there twice"),
        ("openid: [{id: a, name: A, institution: a, client_id: 1, issuer: 'http://a'}]", "https"),
        ("roles: {administrator: staff@*}", "any provider could claim this"),
        ("roles: {curator: staff}", "staff@INSTITUTION"),
    ],
)
def test_unsafe_settings_are_refused(tmp_path, text, cause):
    (tmp_path / "settings.yaml").write_text(f"sign_on:\n  {text}\n")
    with pytest.raises(BadInput, match=f"settings.yaml, line 2: sign_on.*{cause}"):
        load_settings(tmp_path)
