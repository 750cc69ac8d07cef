"""The identity providers that a federation's metadata vouches for."""

import asyncio
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from lxml import etree

from eaas.base.dates import now
from eaas.base.errors import BadInput, Unavailable
from eaas.base.sign_on_settings import SamlSource
from eaas.base.text import read_limited
from eaas.workflows.accounts.sign_on.fetching import fetch
from eaas.workflows.accounts.sign_on.saml import xml
from eaas.workflows.accounts.sign_on.saml.xml import Element

LARGEST_METADATA = 300 * 10**6
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


@dataclass(frozen=True)
class SamlProvider:
    key: str
    entity_id: str
    names: tuple[str, ...]
    """In each language, English first."""
    scopes: tuple[str, ...]
    """The domains that it may speak for."""
    valid_until: datetime | None
    wants_signed_requests: bool
    descriptor: bytes

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def institution(self) -> str:
        # Not the id's host, which unrelated customers of one service share.
        return self.scopes[0] if self.scopes else f"[{self.entity_id.replace('@', '%40')}]"


async def load_metadata(source: SamlSource, folder: Path) -> dict[str, SamlProvider]:
    """By key. Relative paths start at `folder`."""
    if source.is_remote:
        status, data = await fetch(source.metadata, limit=LARGEST_METADATA, seconds=600)
        if status != 200:
            raise Unavailable(f"{source.metadata}: answered {status}")
    else:
        data = await asyncio.to_thread(read_limited, folder / source.metadata, LARGEST_METADATA)
    try:
        return await asyncio.to_thread(read_metadata, data, source, folder)
    except BadInput as error:
        raise BadInput(f"{source.metadata}: {error}") from error


def read_metadata(data: bytes, source: SamlSource, folder: Path) -> dict[str, SamlProvider]:
    root = xml.parse(data)
    if source.certificate:
        _check_signature(root, data, folder / source.certificate)
    if (until := _valid_until(root)) and until < now():
        raise BadInput(f"it expired on {until:%Y-%m-%d}")
    if source.is_remote and until is None:
        raise BadInput("it has no validUntil, so an old copy could pass for the present one")
    found = [
        provider
        for entity, valid_until in _entities(root, None)
        if not source.only or entity.get("entityID") in source.only
        if (provider := _provider(entity, source, valid_until))
    ]
    if not found:
        among = " among those of `only`" if source.only else ""
        raise BadInput(f"it describes no SAML 2 identity provider{among}")
    if source.institution and len(found) > 1:
        raise BadInput(f"it describes {len(found)} providers, and `institution` is for one")
    return {provider.key: provider for provider in found}


def _check_signature(root: Element, data: bytes, certificate: Path) -> None:
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding
    from saml2.sigver import CryptoBackendXmlSec1, SigverError

    content = read_limited(certificate, 1 << 20)
    try:
        is_pem = b"-----BEGIN" in content
        load = x509.load_pem_x509_certificate if is_pem else x509.load_der_x509_certificate
        trusted = load(content)
    except ValueError:
        raise BadInput(f"{certificate} is not a certificate") from None
    # xmlsec checks the first signature that it meets.
    signature = next(root.iter(xml.tag("ds:Signature")), None)
    if signature is None or signature.getparent() is not root:
        raise BadInput("it is not signed")
    if not xml.covers_its_parent(signature):
        raise BadInput("its signature does not cover all of it")
    name = etree.QName(root)
    with tempfile.NamedTemporaryFile(suffix=".pem", buffering=0) as pem:
        pem.write(trusted.public_bytes(Encoding.PEM))
        try:
            CryptoBackendXmlSec1(shutil.which("xmlsec1")).validate_signature(
                data, pem.name, "pem", f"{name.namespace}:{name.localname}", None
            )
        except SigverError as error:
            raise BadInput(f"its signature does not match {certificate}") from error


def _entities(
    element: Element, until: datetime | None
) -> Iterator[tuple[Element, datetime | None]]:
    until = min(filter(None, [until, _valid_until(element)]), default=None)
    if until and until < now():
        return
    if element.tag == xml.tag("md:EntityDescriptor"):
        yield element, until
    elif element.tag == xml.tag("md:EntitiesDescriptor"):
        for child in element.iterchildren("{*}EntityDescriptor", "{*}EntitiesDescriptor"):
            yield from _entities(child, until)


def _valid_until(element: Element) -> datetime | None:
    if (text := element.get("validUntil")) is None:
        return None
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise BadInput(f"line {element.sourceline}: validUntil is not a time") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _provider(entity: Element, source: SamlSource, until: datetime | None) -> SamlProvider | None:
    id = entity.get("entityID", "")
    for role in xml.find(entity, "md:IDPSSODescriptor"):
        services = xml.find(role, f"md:SingleSignOnService[@Binding='{xml.REDIRECT}']")
        if not (id and id.isprintable() and services):
            continue
        titles = xml.find(role, "md:Extensions/mdui:UIInfo/mdui:DisplayName") or xml.find(
            entity, "md:Organization/md:OrganizationDisplayName"
        )
        titles.sort(key=lambda title: not title.get(_LANGUAGE, "").startswith("en"))
        scopes = [source.institution] if source.institution else []
        scopes += [
            domain.lower()
            for holder in (role, entity)
            for scope in xml.find(holder, "md:Extensions/shibmd:Scope")
            if scope.get("regexp") not in ("true", "1")
            for domain in xml.texts(scope, ".")
            if domain.replace(".", "").replace("-", "").isalnum()
        ]
        names = [name for title in titles for name in xml.texts(title, ".")]
        return SamlProvider(
            key=f"saml {source.id} {id}",
            entity_id=id,
            names=tuple(names or scopes or [id]),
            scopes=tuple(dict.fromkeys(scopes)),
            valid_until=until,
            wants_signed_requests=role.get("WantAuthnRequestsSigned") in ("true", "1"),
            descriptor=_descriptor(id, role),
        )
    return None


def _descriptor(id: str, role: Element) -> bytes:
    """Only its keys and addresses: logos make up most of a federation's metadata."""
    entity = etree.Element(xml.tag("md:EntityDescriptor"), entityID=id)
    brief = etree.SubElement(entity, role.tag, protocolSupportEnumeration=xml.PROTOCOL)
    brief.extend(xml.find(role, "md:KeyDescriptor") + xml.find(role, "md:SingleSignOnService"))
    return etree.tostring(entity)
