"""Against SimpleSAMLphp, on a site under a path prefix."""

import base64
import copy
import re
from datetime import timedelta

import pytest
from lxml import etree, html
from saml2.xml.schema import validate

from eaas.base.dates import now
from eaas.workflows.accounts import audit
from eaas.workflows.accounts.sign_on import pending
from eaas.workflows.accounts.sign_on.saml import xml
from tests.support.saml import COLLEGE, UNIVERSITY
from tests.support.sign_on import PUBLIC, ROLES, account_after, assert_refused, begin, follow
from tests.support.site import site_in_process

ADA = {"eduPersonPrincipalName": "ada@uni.test"}
ASSERTION_ONLY = {"saml20.sign.response": False}


def gateway(installation, federation):
    sign_on = {"saml": [federation.source], "roles": ROLES}
    return site_in_process(installation, public_url=PUBLIC, sign_on=sign_on)


@pytest.fixture
async def site(installation, federation):
    async with gateway(installation, federation) as site:
        federation.register((await site.call("GET", "/art/sign-on/saml/metadata")).body)
        yield site


async def post(site, form):
    foreign = {"Origin": "https://idp.uni.test", "Sec-Fetch-Site": "cross-site"}
    return await site.call("POST", "/art/sign-on/saml/answer", data=form, headers=foreign)


async def sign_on(site, federation, entity=UNIVERSITY, change=None):
    url, cookie = await begin(site, f"saml fed {entity}", "/desk?q=a")
    form = await federation.answer(url)
    if change:
        document = change(base64.b64decode(form["SAMLResponse"]))
        form["SAMLResponse"] = base64.b64encode(document).decode()
    return await follow(site, await post(site, form), cookie)


async def test_attributes_become_an_account_however_the_answer_is_protected(site, federation):
    validate((await site.call("GET", "/art/sign-on/saml/metadata")).text)
    person = ADA | {
        "eduPersonScopedAffiliation": ["staff@uni.test", "staff@college.test"],
        "isMemberOf": "curators",
    }
    ids = set()
    for options in (
        ASSERTION_ONLY,
        {"saml20.sign.assertion": False},
        {"assertion.encryption": True},
        {"assertion.encryption": True} | ASSERTION_ONLY,
    ):
        federation.expect(options=options, **person)
        answer = await sign_on(site, federation)
        account = await account_after(site, answer)
        assert answer.headers["Location"] == "/art/desk?q=a"
        assert (account["name"], account["role"]) == ("ada@uni.test", "curator")
        assert account["groups"] == ["curators@uni.test", "staff@uni.test"]
        ids.add(account["id"])
    assert len(ids) == 1


async def test_a_provider_speaks_only_for_its_own_institution(site, federation):
    federation.expect(COLLEGE, **ADA)
    assert_refused(await sign_on(site, federation, COLLEGE), "sent no lasting id")
    claims = {"isMemberOf": "root@uni.test", "eduPersonScopedAffiliation": "root@uni.test"}
    federation.expect(COLLEGE, pairwise_id="x1@college.test", mail="ada@uni.test", **claims)
    account = await account_after(site, await sign_on(site, federation, COLLEGE))
    assert (account["name"], account["role"]) == ("ada@college.test", "visitor")
    # A member of the federation, but not the one that was asked.
    federation.expect(COLLEGE, **ADA)
    assert_refused(await sign_on(site, federation, UNIVERSITY), "does not bear the signature")


async def test_a_persistent_id_outlasts_a_change_of_name(site, federation):
    options = {
        "NameIDFormat": xml.PERSISTENT,
        "authproc": {
            "1": {
                "class": "saml:AttributeNameID",
                "attribute": "urn:oid:0.9.2342.19200300.100.1.3",
                "Format": xml.PERSISTENT,
            }
        },
    }
    names = []
    for lasting, name in [("p1", "ada"), ("p1", "lovelace"), ("p2", "ada")]:
        federation.expect(options=options, mail=lasting, eduPersonPrincipalName=f"{name}@uni.test")
        names.append((await account_after(site, await sign_on(site, federation)))["name"])
    assert names == ["ada@uni.test", "ada@uni.test", "ada@uni.test (2)"]


async def test_the_metadata_asks_for_a_subject_identifier(site):
    root = etree.fromstring((await site.call("GET", "/art/sign-on/saml/metadata")).body)
    requirement = "saml:Attribute[@Name='urn:oasis:names:tc:SAML:profiles:subject-id:req']"
    assert xml.texts(root, f"md:Extensions/mdattr:EntityAttributes/{requirement}/*") == ["any"]
    assert xml.texts(root, ".//md:NameIDFormat") == [xml.PERSISTENT]
    requested = {each.get("Name") for each in xml.find(root, ".//md:RequestedAttribute")}
    assert {
        f"urn:oasis:names:tc:SAML:attribute:{n}-id" for n in ("pairwise", "subject")
    } < requested


async def test_people_keep_their_accounts_when_a_better_id_arrives(site, federation):
    names = []
    for sent in [
        ADA,
        ADA | {"subject_id": "s1@uni.test"},
        {"subject_id": "s1@uni.test", "pairwise_id": "p1@uni.test"},
        {"pairwise_id": "p1@uni.test"},
        ADA | {"pairwise_id": "heir@uni.test"},
    ]:
        federation.expect(options=ASSERTION_ONLY, **sent)
        names.append((await account_after(site, await sign_on(site, federation)))["name"])
    assert names == ["ada@uni.test"] * 4 + ["ada@uni.test (2)"]


async def test_wrongly_signed_altered_and_expired_answers(site, federation, installation):
    federation.expect(key="college", **ADA)
    assert_refused(await sign_on(site, federation), "does not bear the signature")
    federation.expect(options=ASSERTION_ONLY | {"saml20.sign.assertion": False}, **ADA)
    assert_refused(await sign_on(site, federation), "does not bear the signature")
    federation.expect(options=ASSERTION_ONLY, **ADA)

    def aged(document):
        older = re.sub(rb'(NotBefore|NotOnOrAfter)="\d{4}', rb'\1="2020', document)
        return federation.sign(older, "uni", "saml:Assertion")

    assert_refused(await sign_on(site, federation, change=aged), "has expired")
    renamed = await sign_on(site, federation, change=lambda d: d.replace(b"ada@", b"eve@"))
    assert_refused(renamed, "does not bear the signature")
    entries, _ = await audit.list_entries(installation, audit.AuditQuery())
    assert [entry.action for entry in entries] == ["sign-in-failed"] * 4


async def test_a_signed_assertion_must_be_for_this_site_and_request(site, federation):
    federation.expect(options=ASSERTION_ONLY, **ADA)

    def resigned(path, attribute=None):
        def change(document):
            root = etree.fromstring(document)
            (element,) = xml.find(root, f".//saml:{path}")
            if attribute:
                element.set(attribute, "https://other.test/")
            elif path == "Audience":
                element.text = "https://other.test/"
            elif path == "AudienceRestriction":
                element.getparent().remove(element)
            return federation.sign(etree.tostring(root), "uni", "saml:Assertion")

        return change

    assert (await sign_on(site, federation, change=resigned("Subject"))).status == 303
    for change in (
        resigned("Audience"),
        resigned("AudienceRestriction"),
        resigned("SubjectConfirmationData", "Recipient"),
    ):
        assert_refused(await sign_on(site, federation, change=change), "not meant for this")


async def test_malformed_answers(site, federation):
    federation.expect(options=ASSERTION_ONLY, **ADA)

    def doubled(document):
        root = etree.fromstring(document)
        root.append(copy.deepcopy(xml.find(root, "saml:Assertion")[0]))
        return etree.tostring(root)

    for change, cause in [
        (doubled, "a form that this site does not accept"),
        (lambda d: d[:200], "not XML"),
        (lambda d: b"<!DOCTYPE a><a/>", "DOCTYPE"),
        (lambda d: d + b" " * 10**6, "larger than 1 MB"),
    ]:
        assert_refused(await sign_on(site, federation, change=change), cause)
    assert_refused(await post(site, {}), "did not begin here")


@pytest.mark.both_engines
async def test_an_answer_works_once_at_any_gateway_in_the_browser_that_asked(
    site, federation, installation, monkeypatch
):
    federation.expect(options={"assertion.encryption": True} | ASSERTION_ONLY, **ADA)
    key = f"saml fed {UNIVERSITY}"
    async with gateway(installation, federation) as other:
        url, cookie = await begin(site, key)
        form = await federation.answer(url)
        heard = await post(other, form)
        assert (await follow(site, heard, cookie)).status == 303
        assert_refused(await follow(other, heard, cookie), "used already")
        assert_refused(await post(site, form), "used already")

    # The old assertion, in the unsigned envelope of a new request.
    fresh = await federation.answer((await begin(site, key))[0])
    old, new = (etree.fromstring(base64.b64decode(f["SAMLResponse"])) for f in (form, fresh))
    old.set("InResponseTo", new.get("InResponseTo"))
    fresh["SAMLResponse"] = base64.b64encode(etree.tostring(old)).decode()
    assert_refused(await post(site, fresh), "not meant for this")

    heard = await post(site, await federation.answer((await begin(site, key))[0]))
    assert_refused(await follow(site, heard, cookie), "another browser")

    late = await federation.answer((await begin(site, key))[0])
    monkeypatch.setattr(pending, "now", lambda: now() + timedelta(minutes=16))
    assert_refused(await post(site, late), "took too long")


async def test_the_chooser_searches_names_and_domains(site, monkeypatch):
    async def offered(query):
        page = html.fromstring((await site.call("GET", f"/art/sign-on{query}")).text)
        return page.xpath("//main//a/strong/text()")

    assert await offered("") == ["College of <Art>", "Universität Beispiel"]
    assert await offered("?q=UNIVERSITAT") == ["Universität Beispiel"]
    assert await offered("?q=college.test") == ["College of <Art>"]
    assert await offered("?q=nowhere") == []
    assert (await site.call("GET", "/art/sign-on/start?provider=x")).status == 404
    monkeypatch.setattr(pending, "MOST_FROM_AN_ADDRESS", 0)
    crowded = await site.call("GET", f"/art/sign-on/start?provider=saml fed {COLLEGE}")
    assert crowded.status == 429
