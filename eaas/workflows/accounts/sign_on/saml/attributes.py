"""The eduPerson and subject attributes that Shibboleth providers release."""

from eaas.workflows.accounts.sign_on.identity import Identity, Refused, identity_of
from eaas.workflows.accounts.sign_on.saml.metadata import SamlProvider

NAMES = {
    "pairwise-id": "urn:oasis:names:tc:SAML:attribute:pairwise-id",
    "subject-id": "urn:oasis:names:tc:SAML:attribute:subject-id",
    "eduPersonPrincipalName": "urn:oid:1.3.6.1.4.1.5923.1.1.1.6",
    "eduPersonTargetedID": "urn:oid:1.3.6.1.4.1.5923.1.1.1.10",
    "eduPersonScopedAffiliation": "urn:oid:1.3.6.1.4.1.5923.1.1.1.9",
    "eduPersonAffiliation": "urn:oid:1.3.6.1.4.1.5923.1.1.1.1",
    "eduPersonEntitlement": "urn:oid:1.3.6.1.4.1.5923.1.1.1.7",
    "isMemberOf": "urn:oid:1.3.6.1.4.1.5923.1.5.1.1",
    "mail": "urn:oid:0.9.2342.19200300.100.1.3",
}
REQUESTED = (
    "pairwise-id",
    "subject-id",
    "eduPersonPrincipalName",
    "eduPersonScopedAffiliation",
    "eduPersonEntitlement",
    "isMemberOf",
)
_SCOPED = ("pairwise-id", "subject-id", "eduPersonPrincipalName", "eduPersonScopedAffiliation")
_UNSCOPED_GROUPS = ("eduPersonAffiliation", "eduPersonEntitlement", "isMemberOf")
# A principal name may pass to another person, so it comes last.
_IDS = ("pairwise-id", "subject-id", "eduPersonTargetedID", "eduPersonPrincipalName")
# Entra ID sends this in place of more groups than an assertion holds.
_GROUPS_LINK = "http://schemas.microsoft.com/claims/groups.link"


def identify(provider: SamlProvider, sent: dict[str, list[str]], persistent_id: str) -> Identity:
    values = {
        name: sent.get(uri) or sent.get(f"urn:mace:dir:attribute-def:{name}") or sent.get(name, [])
        for name, uri in NAMES.items()
    }
    for name in _SCOPED:
        values[name] = [value for value in values[name] if _is_in_scope(value, provider)]
    if persistent_id:
        # The same id, in its newer place.
        values["eduPersonTargetedID"] = [persistent_id]
    subjects = [f"{name} {values[name][0]}" for name in _IDS if values[name]]
    if not subjects:
        raise Refused(
            f"{provider.name} sent no lasting id for you. Ask it to release one of "
            f"{', '.join(_IDS)} to this site"
        )
    groups = [
        f"{group}@{provider.institution}" for name in _UNSCOPED_GROUPS for group in values[name]
    ] + values["eduPersonScopedAffiliation"]
    return identity_of(
        provider.key,
        subjects,
        next(iter(values["eduPersonPrincipalName"] + values["mail"]), ""),
        provider.institution,
        None if _GROUPS_LINK in sent and not groups else groups,
    )


def _is_in_scope(value: str, provider: SamlProvider) -> bool:
    name, _, scope = value.partition("@")
    return bool(name) and scope.lower() in provider.scopes
