"""Which vocabulary an installation uses."""

from pathlib import Path

from eaas.base.errors import BadInput, Unavailable
from eaas.metadata.vocabulary import SHIPPED, Vocabulary, load_vocabulary
from eaas.workflows.app.installation import Installation


def vocabulary_file(installation: Installation) -> Path:
    own = installation.settings.vocabulary
    return installation.folder / own.expanduser() if own else SHIPPED


def vocabulary_of(installation: Installation) -> Vocabulary:
    try:
        return load_vocabulary(vocabulary_file(installation))
    except BadInput as error:
        raise Unavailable(f"The vocabulary cannot be used. {error}") from error
