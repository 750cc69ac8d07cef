"""Settings: one YAML file, overridden by `EAAS_*` environment variables."""

import os
from pathlib import Path
from typing import Annotated, Literal

import platformdirs
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
)

from eaas.base.colours import Colour
from eaas.base.errors import BadInput
from eaas.base.models import AnyCase, Model, Text, cause, location
from eaas.base.sign_on_settings import SignOnSettings
from eaas.base.yaml_file import YamlDocument, read_yaml

SETTINGS_FILE = "settings.yaml"
_SITE = r"^https?://[^/\s]+(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*/?$"

CommaSeparated = BeforeValidator(
    lambda value: (
        [part.strip() for part in value.split(",") if part.strip()]
        if isinstance(value, str)
        else value
    )
)
Seconds = Annotated[float, Field(gt=0, le=10**8)]
Days = Annotated[float, Field(ge=0, le=36500)]
CssColour = Annotated[str, AfterValidator(lambda text: str(Colour.parse(text)))]
Origin = Annotated[str, Field(pattern=r"^https?://(\*\.)?[A-Za-z0-9.-]+(:\d+)?$")]


def _hard_to_guess(token: SecretStr) -> SecretStr:
    """pydantic's own limit on length would show the token in its message."""
    if len(token.get_secret_value().strip()) < 16:
        raise ValueError("should have at least 16 characters")
    return token


class Settings(Model):
    format: Annotated[int, Field(ge=1, le=1)] = 1
    """The version of this file's format."""
    site_name: Annotated[Text, Field(min_length=1, max_length=200)] = "The CD-ROM Collection"
    """The name at the top of every page."""
    site_introduction: Text = (
        "Works made for computers that no longer exist, running again in their original "
        "environments. Choose one and it starts here, with sound."
    )
    """The paragraph that opens the catalogue."""
    accent_colour: CssColour | None = None
    """The institution's colour, for buttons, links and the band above each page."""
    background_colour: CssColour | None = None
    """The colour of the pages. The colours of text are derived from it."""
    host: str = "127.0.0.1"
    """The address to listen on."""
    port: Annotated[int, Field(ge=0, le=65535)] = 8080
    """The port to listen on; 0 takes any free one."""
    public_url: Annotated[str, Field(pattern=_SITE)] | None = None
    """The address that people type, where a proxy stands in front. It may have a path."""
    trusted_proxies: Annotated[tuple[IPvAnyNetwork, ...], CommaSeparated] = ()
    """Proxies whose X-Forwarded-For header tells a visitor's address."""
    capacity: Annotated[int, Field(ge=1)] = 16
    """How many sessions run at once."""
    sessions_per_address: Annotated[int, Field(ge=1)] = 6
    """How many of them one address may hold."""
    idle_timeout: Seconds = 900
    """Seconds without input after which a session ends."""
    reconnect_timeout: Seconds = 120
    """Seconds for which a session waits for its player to come back."""
    longest_session: Seconds = 4 * 3600
    """Seconds after which any session ends."""
    session_disk_gb: Annotated[float, Field(gt=0, le=10**6)] = 20
    """How much a running session may add to the disk."""
    disk_reserve_gb: Annotated[float, Field(ge=0, le=10**6)] = 1
    """With less free than this, no session starts, and one that goes on writing ends."""
    shutdown_grace: Annotated[float, Field(ge=0, le=10**8)] = 0
    """Seconds for which sessions go on once the server is told to stop."""
    log_format: Annotated[Literal["text", "json"], AnyCase] = "text"
    """`json` writes one object a line."""
    log_requests: bool = False
    """Whether each request is logged, with its address and account."""
    metrics_token: Annotated[SecretStr, AfterValidator(_hard_to_guess)] | None = None
    """The bearer token that opens /metrics."""
    sandbox: Annotated[Literal["auto", "required", "off"], AnyCase] = "auto"
    """`auto` goes without bubblewrap only where it cannot run and the site is on loopback."""
    sandbox_paths: Annotated[tuple[Path, ...], CommaSeparated] = ()
    """More folders that emulators may read, for one installed outside /usr."""
    libvirt_uri: Annotated[str, Field(pattern=r"^qemu(\+unix)?:///\S")] | None = None
    """A libvirt on this machine that runs QEMU, in place of the sandbox."""
    reading_room: Annotated[tuple[IPvAnyNetwork, ...], CommaSeparated] = ()
    """The addresses from which works with the access `reading-room` are open."""
    repository_url: Annotated[str, Field(pattern=r"^https?://[^/\s{}]+/\S*\{id\}\S*$")] | None = (
        None
    )
    """Where the archive's repository gives a disc, with `{id}` for its archival id."""
    repository_token: SecretStr | None = None
    """A bearer token for that repository."""
    vocabulary: Path | None = None
    """A YAML file with the collection's own terms for evaluations."""
    embed_origins: Annotated[tuple[Origin, ...], CommaSeparated] = ()
    """Other sites that may show `/embed/{id}` in a frame."""
    kiosk_idle: Seconds = 120
    """Seconds without input after which a kiosk starts afresh."""
    contact_email: Annotated[str, Field(pattern=r"^[^@\s]+@[^@\s]+\.[^@\s]+$")] | None = None
    """Whom harvesters can write to."""
    database_url: SecretStr | None = None
    """The PostgreSQL database that holds the catalogue, in place of a file."""
    ray_address: Annotated[str, Field(pattern=r"^[^\s/]+:\d{1,5}$")] | None = None
    """The head of the Ray cluster that runs sessions and batch work."""
    placement_timeout: Seconds = 50
    """Seconds for which a session waits for a node with room."""
    node_cache_gb: Annotated[float, Field(ge=0)] = 50
    """On a node: how much it keeps of the media and disks that no session is using."""
    unpacked_folder: Path | None = None
    """Where discs and systems are kept as folders for sessions to share, if not in `unpacked`."""
    unpacked_gb: Annotated[float, Field(ge=0, le=10**6)] = 30
    """How much is kept of those that no session is using."""
    sign_on: SignOnSettings = SignOnSettings()
    """Identity providers, and the roles of their groups."""
    scan_folders: Annotated[tuple[Path, ...], CommaSeparated] = ()
    """Collection folders, besides those that `eaas scan` has been given."""
    scan_interval: Annotated[float, Field(ge=0, le=10**8)] = 0
    """Seconds between the server's rescans of each folder; 0 for none."""
    scan_ingest: bool = False
    """Whether those rescans ingest the discs that they find."""
    fixity_days: Days = 0
    """Days after which the server checks a stored file again; 0 for never."""
    fixity_mb_per_second: Annotated[float, Field(ge=0.001, le=10**6)] = 20
    """How fast the server's checks read."""
    audit_retention_days: Days = 0
    """Days for which the audit log keeps an entry; 0 for ever."""
    usage_retention_days: Days = 0
    """Days for which the record of a session is kept; 0 for ever."""

    @property
    def path_prefix(self) -> str:
        """What stands before every path of the site: nothing, or such as /art."""
        return "".join(f"/{step}" for step in (self.public_url or "").split("/")[3:] if step)


def data_folder(given: Path | None) -> Path:
    chosen = given or os.environ.get("EAAS_DATA") or platformdirs.user_data_dir("eaas")
    return Path(chosen).expanduser().resolve()


def load_settings(data: Path) -> Settings:
    named = os.environ.get("EAAS_SETTINGS")
    path = Path(named) if named else data / SETTINGS_FILE
    document = read_yaml(path) if named or path.exists() else YamlDocument(str(path))
    overrides = {
        name: value
        for name in Settings.model_fields
        if (value := os.environ.get(f"EAAS_{name.upper()}"))
    }
    try:
        return Settings.model_validate(document.fields | overrides)
    except ValidationError as error:
        problems = [
            f"EAAS_{str(name).upper()}: {cause(problem)}"
            if (name := location(problem)[0]) in overrides
            else document.explain(problem)
            for problem in error.errors()
        ]
        raise BadInput("\n".join(problems)) from error
