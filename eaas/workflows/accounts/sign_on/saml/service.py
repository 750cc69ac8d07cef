"""This site as a SAML service provider: its key, and the metadata that a federation registers."""

import asyncio
from dataclasses import dataclass
from datetime import timedelta

from lxml import etree

from eaas.base.dates import now
from eaas.base.errors import NotFound
from eaas.catalog.tables.sign_on import SiteKey
from eaas.workflows.accounts.sign_on.saml import attributes, xml
from eaas.workflows.app.installation import Installation

METADATA_PATH = "/sign-on/saml/metadata"
ANSWER_PATH = "/sign-on/saml/answer"
_ENGLISH = {"{http://www.w3.org/XML/1998/namespace}lang": "en"}
_SUBJECT_ID_REQUIREMENT = "urn:oasis:names:tc:SAML:profiles:subject-id:req"
_CIPHERS = (
    "http://www.w3.org/2009/xmlenc11#aes256-gcm",
    "http://www.w3.org/2009/xmlenc11#aes128-gcm",
    "http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p",
)


@dataclass(frozen=True)
class Service:
    entity_id: str
    answer_url: str
    key: SiteKey


async def service_of(installation: Installation) -> Service:
    """The key is made at first need, and kept in the catalogue for all gateways."""
    if not installation.settings.sign_on.saml:
        raise NotFound("This site does not use SAML.")
    async with installation.database.read() as transaction:
        key = await transaction.get(SiteKey, "saml")
    if key is None:
        made = await asyncio.to_thread(new_key)
        async with installation.database.write() as transaction:
            key = await transaction.get(SiteKey, "saml") or made
            transaction.add(key)
    site = (installation.settings.public_url or "").rstrip("/")
    return Service(site + METADATA_PATH, site + ANSWER_PATH, key)


async def own_metadata(installation: Installation) -> bytes:
    service, settings = await service_of(installation), installation.settings
    prefixes = {prefix: xml.NAMESPACES[prefix] for prefix in ("md", "mdattr", "mdui", "saml", "ds")}
    root = etree.Element(xml.tag("md:EntityDescriptor"), entityID=service.entity_id, nsmap=prefixes)
    stated = _add(root, "md:Extensions/mdattr:EntityAttributes")
    needs = _add(stated, "saml:Attribute", Name=_SUBJECT_ID_REQUIREMENT, NameFormat=xml.URI_NAMES)
    # Either pairwise-id or subject-id will do.
    _add(needs, "saml:AttributeValue", "any")
    role = _add(root, "md:SPSSODescriptor", protocolSupportEnumeration=xml.PROTOCOL)
    about = _add(role, "md:Extensions/mdui:UIInfo")
    _add(about, "mdui:DisplayName", settings.site_name, **_ENGLISH)
    _add(about, "mdui:InformationURL", settings.public_url, **_ENGLISH)
    key = _add(role, "md:KeyDescriptor")
    certificate = "".join(service.key.certificate.splitlines()[1:-1])
    _add(key, "ds:KeyInfo/ds:X509Data/ds:X509Certificate", certificate)
    for cipher in _CIPHERS:
        _add(key, "md:EncryptionMethod", Algorithm=cipher)
    _add(role, "md:NameIDFormat", xml.PERSISTENT)
    endpoint = {"Binding": xml.POST, "Location": service.answer_url}
    _add(role, "md:AssertionConsumerService", index="1", **endpoint)
    wanted = _add(role, "md:AttributeConsumingService", index="1")
    _add(wanted, "md:ServiceName", settings.site_name, **_ENGLISH)
    for name in attributes.REQUESTED:
        names = {"FriendlyName": name, "Name": attributes.NAMES[name], "NameFormat": xml.URI_NAMES}
        _add(wanted, "md:RequestedAttribute", **names)
    if settings.contact_email:
        contact = _add(root, "md:ContactPerson", contactType="technical")
        _add(contact, "md:EmailAddress", f"mailto:{settings.contact_email}")
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def new_key() -> SiteKey:
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import rsa
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

    key = rsa.generate_private_key(65537, 3072)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "eaas")])
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now() - timedelta(days=1),
        not_valid_after=now() + timedelta(days=20 * 365),
    ).sign(key, hashes.SHA256())
    return SiteKey(
        purpose="saml",
        private_key=key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode(),
        certificate=certificate.public_bytes(Encoding.PEM).decode(),
    )


def _add(parent: xml.Element, path: str, text: str | None = None, **values: str) -> xml.Element:
    for name in path.split("/"):
        parent = etree.SubElement(parent, xml.tag(name))
    parent.text = text
    parent.attrib.update(values)
    return parent
