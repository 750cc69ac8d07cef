"""SAML's XML, read without entities, and held to the one shape that its signatures cover."""

from lxml import etree

from eaas.base.errors import BadInput

Element = etree._Element

NAMESPACES = {
    "md": "urn:oasis:names:tc:SAML:2.0:metadata",
    "mdattr": "urn:oasis:names:tc:SAML:metadata:attribute",
    "mdui": "urn:oasis:names:tc:SAML:metadata:ui",
    "shibmd": "urn:mace:shibboleth:metadata:1.0",
    "saml": "urn:oasis:names:tc:SAML:2.0:assertion",
    "samlp": "urn:oasis:names:tc:SAML:2.0:protocol",
    "ds": "http://www.w3.org/2000/09/xmldsig#",
    "xenc": "http://www.w3.org/2001/04/xmlenc#",
}
PROTOCOL = NAMESPACES["samlp"]
REDIRECT = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
POST = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST"
URI_NAMES = "urn:oasis:names:tc:SAML:2.0:attrname-format:uri"
PERSISTENT = "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent"
_WHOLE_ELEMENT_TRANSFORMS = {
    "http://www.w3.org/2000/09/xmldsig#enveloped-signature",
    "http://www.w3.org/2001/10/xml-exc-c14n#",
    "http://www.w3.org/2001/10/xml-exc-c14n#WithComments",
    "http://www.w3.org/TR/2001/REC-xml-c14n-20010315",
}


def parse(data: bytes) -> Element:
    # Signatures ignore comments, so one must not be able to cut a text short.
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise BadInput(f"not XML ({error.msg})") from error
    if root.getroottree().docinfo.internalDTD is not None:
        raise BadInput("XML with a DOCTYPE")
    return root


def tag(name: str) -> str:
    prefix, _, local = name.partition(":")
    return f"{{{NAMESPACES[prefix]}}}{local}"


def find(element: Element, path: str) -> list[Element]:
    return element.findall(path, NAMESPACES)


def texts(element: Element, path: str) -> list[str]:
    found = (" ".join((each.text or "").split()) for each in find(element, path))
    return [text for text in found if text]


def covers_its_parent(signature: Element) -> bool:
    """A true signature of some other part proves nothing about the element that holds it."""
    parent = signature.getparent()
    references = find(signature, "ds:SignedInfo/ds:Reference")
    if parent is None or len(references) != 1 or len(find(parent, "ds:Signature")) != 1:
        return False
    names = {f"#{parent.get('ID')}", *([""] if parent.getparent() is None else [])}
    transforms = {each.get("Algorithm") for each in find(signature, ".//ds:Transform")}
    return (
        references[0].get("URI") in names
        and transforms <= _WHOLE_ELEMENT_TRANSFORMS
        and not find(signature, "ds:Object")
    )
