"""The request to a provider and its answer, through pysaml2. Everything here blocks."""

import base64
import contextlib
import logging
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from eaas.base.errors import BadInput
from eaas.workflows.accounts.sign_on.identity import Identity, Refused
from eaas.workflows.accounts.sign_on.pending import CLOCK_SKEW_SECONDS, Challenge
from eaas.workflows.accounts.sign_on.saml import attributes, xml
from eaas.workflows.accounts.sign_on.saml.metadata import SamlProvider
from eaas.workflows.accounts.sign_on.saml.service import Service

log = logging.getLogger(__name__)
# It logs whole assertions, and tracebacks for answers that are in order.
logging.getLogger("saml2").setLevel(logging.CRITICAL)

LARGEST_ANSWER = 10**6
_BEARER = "urn:oasis:names:tc:SAML:2.0:cm:bearer"
_RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"
_RSA_WITHOUT_OAEP = "http://www.w3.org/2001/04/xmlenc#rsa-1_5"
_NOT_OURS = "the answer is not meant for this sign-in"


def request_url(service: Service, provider: SamlProvider, challenge: Challenge) -> str:
    from cryptography.hazmat.primitives.serialization import load_pem_private_key
    from saml2.sigver import RSACrypto

    # Given the key's file, pysaml2 would test its primes for every request. We made it ourselves.
    pem = service.key.private_key.encode()
    key = load_pem_private_key(pem, None, unsafe_skip_rsa_key_validation=True)
    with _client(service, provider) as client:
        client.sec.sec_backend = RSACrypto(key)
        _, message = client.prepare_for_authenticate(
            provider.entity_id,
            relay_state=challenge.state,
            message_id=challenge.nonce,
            sign=provider.wants_signed_requests,
            sigalg=_RSA_SHA256,
        )
    return str(dict(message["headers"])["Location"])


def read_answer(
    service: Service, provider: SamlProvider, challenge: Challenge, encoded: str
) -> Identity:
    if len(encoded) > LARGEST_ANSWER:
        raise Refused("the answer is larger than 1 MB")
    try:
        check_shape(base64.b64decode(encoded))
    except ValueError:
        raise Refused("the answer is not base64") from None
    with _client(service, provider) as client:
        try:
            response = client.parse_authn_request_response(
                encoded, xml.POST, {challenge.nonce: "/"}
            )
        except Refused:
            raise
        except Exception as error:  # It raises plain Exception too.
            log.warning("An answer from %s was refused: %.200r", provider.entity_id, error)
            raise Refused(_cause(error, provider)) from error
    if response is None or response.assertion is None:
        raise Refused(_NOT_OURS)
    assertion = response.assertion
    if not _is_for(assertion, service, provider, challenge):
        raise Refused(_NOT_OURS)
    name = assertion.subject.name_id
    persistent_id = (name.text or "").strip() if name and name.format == xml.PERSISTENT else ""
    return attributes.identify(provider, _attributes(assertion), persistent_id)


def check_shape(document: bytes) -> None:
    """One assertion, signatures only where they count, and nothing for xmlsec to go and fetch."""
    try:
        root = xml.parse(document)
    except BadInput as error:
        raise Refused(f"the answer is {error}") from error
    assertions = xml.find(root, ".//saml:Assertion")
    sealed = xml.find(root, ".//xenc:EncryptedData")
    fetched = [each.get("URI", "") for each in xml.find(root, ".//ds:RetrievalMethod")]
    if (
        root.tag != xml.tag("samlp:Response")
        or xml.find(root, ".//samlp:Response")
        or len(assertions) + len(sealed) > 1
        or xml.find(root, ".//xenc:CipherReference")
        or xml.find(root, ".//ds:RetrievalMethod/*")
        or xml.find(root, f".//xenc:EncryptionMethod[@Algorithm='{_RSA_WITHOUT_OAEP}']")
        or not all(uri.startswith("#") for uri in fetched)
        or not all(
            signature.getparent() in (root, *assertions) and xml.covers_its_parent(signature)
            for signature in xml.find(root, ".//ds:Signature")
        )
    ):
        raise Refused("the answer has a form that this site does not accept")


@contextlib.contextmanager
def _client(service: Service, provider: SamlProvider) -> Iterator[Any]:
    """It knows this provider alone, so no other's key can vouch for an answer."""
    from saml2.client import Saml2Client
    from saml2.config import SPConfig

    with tempfile.TemporaryDirectory(prefix="eaas-saml-") as folder:
        key, certificate = Path(folder, "key.pem"), Path(folder, "certificate.pem")
        key.write_text(service.key.private_key)
        certificate.write_text(service.key.certificate)
        pair = {"key_file": str(key), "cert_file": str(certificate)}
        ours = {
            "endpoints": {"assertion_consumer_service": [(service.answer_url, xml.POST)]},
            "allow_unsolicited": False,
            "want_response_signed": False,
            "want_assertions_or_response_signed": True,
        }
        configuration = {
            "entityid": service.entity_id,
            "service": {"sp": ours},
            "metadata": {"inline": [provider.descriptor]},
            "only_use_keys_in_metadata": True,
            "encryption_keypairs": [pair],
            "accepted_time_diff": CLOCK_SKEW_SECONDS,
        }
        client = Saml2Client(SPConfig().load(configuration))
        decrypt = client.sec.crypto.decrypt

        def decrypt_and_check(document: str, key_file: str) -> str:
            # Anyone can encrypt to our key, so what comes out is as little trusted as the rest.
            plain: str = decrypt(document, key_file)
            check_shape(plain.encode())
            return plain

        client.sec.crypto.decrypt = decrypt_and_check
        yield client


def _is_for(assertion: Any, service: Service, provider: SamlProvider, challenge: Challenge) -> bool:
    """pysaml2 lets these be absent, or reads them from the envelope, which may be unsigned."""
    restrictions = assertion.conditions.audience_restriction if assertion.conditions else []
    audiences = [[(a.text or "").strip() for a in each.audience] for each in restrictions]
    confirmations = [
        confirmation.subject_confirmation_data
        for confirmation in assertion.subject.subject_confirmation
        if confirmation.method == _BEARER
    ]
    return (
        assertion.issuer is not None
        and (assertion.issuer.text or "").strip() == provider.entity_id
        and bool(audiences)
        and all(service.entity_id in each for each in audiences)
        and any(
            data.in_response_to == challenge.nonce
            and data.recipient == service.answer_url
            and data.not_on_or_after
            for data in confirmations
        )
    )


def _attributes(assertion: Any) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for statement in assertion.attribute_statement:
        for attribute in statement.attribute:
            for value in attribute.attribute_value:
                # eduPersonTargetedID holds a NameID element.
                holder = value.extension_elements[0] if value.extension_elements else value
                if text := str(holder.text or "").strip():
                    found.setdefault(attribute.name, []).append(text)
    return found


def _cause(error: Exception, provider: SamlProvider) -> str:
    from saml2.response import StatusError
    from saml2.sigver import SigverError
    from saml2.validate import ResponseLifetimeExceed, ToEarly

    if isinstance(error, StatusError):
        return f"{provider.name} declined, or you cancelled"
    if isinstance(error, ResponseLifetimeExceed | ToEarly):
        return "the answer has expired, or a clock is wrong"
    if isinstance(error, SigverError):
        return f"the answer does not bear the signature of {provider.name}"
    return _NOT_OURS
