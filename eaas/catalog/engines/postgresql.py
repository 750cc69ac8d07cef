"""A catalogue on a PostgreSQL server."""

import contextlib
import json
import logging
import re
import time
from collections.abc import Iterator
from typing import Any

import psycopg
from psycopg.abc import Buffer
from psycopg.adapt import AdaptersMap, Dumper, Loader
from psycopg.conninfo import conninfo_to_dict
from psycopg.types.json import set_json_dumps
from sqlalchemy import Connection, Engine, event, exc, text

from eaas.base.errors import BadInput, Conflict, EaasError, Unavailable
from eaas.catalog.engines.location import BUSY_SECONDS, Location

log = logging.getLogger(__name__)


# Unicode sets these two aside for a program's own use. NUL stays one character long, for `substr`.
_NUL, _ESCAPE = "\ufdd0", "\ufdd1"
_SPELLINGS = {"\0": _NUL, _NUL: _ESCAPE + _NUL, _ESCAPE: _ESCAPE + _ESCAPE}
_MEANINGS = {spelling: meaning for meaning, spelling in _SPELLINGS.items()}
_TO_SPELL, _SPELLED = re.compile("|".join(_SPELLINGS)), re.compile("|".join(_MEANINGS))

_NUMBERS = {"Infinity": "1e999", "NaN": "null"}
_STRING_OR_NUMBER = re.compile(r'"(?:[^"\\]|\\.)*"|Infinity|NaN')


class _TextDumper(Dumper):
    def dump(self, obj: str) -> bytes:
        return _TO_SPELL.sub(lambda found: _SPELLINGS[found[0]], obj).encode()


class _TextLoader(Loader):
    def load(self, data: Buffer) -> str:
        text = str(data, "utf-8")
        return text if text.isascii() else _SPELLED.sub(lambda found: _MEANINGS[found[0]], text)


def _json(value: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        return _STRING_OR_NUMBER.sub(lambda m: _NUMBERS.get(m[0], m[0]), json.dumps(value))


def adapters() -> AdaptersMap:
    own = AdaptersMap(psycopg.adapters)
    own.register_dumper(str, _TextDumper)
    for type in ("text", "varchar"):
        own.register_loader(type, _TextLoader)
    set_json_dumps(_json, own)
    return own


_WRITERS_LOCK = int.from_bytes(b"eaas")
# READ COMMITTED, because a snapshot would be taken before the wait for the lock.
# The keepalives free the lock of a machine that has vanished.
_BEGIN_WRITING = f"""
    SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = '{BUSY_SECONDS}s';
    SET LOCAL tcp_keepalives_idle = 15;
    SET LOCAL tcp_keepalives_interval = 5;
    SET LOCAL tcp_keepalives_count = 3;
    SELECT pg_advisory_xact_lock({_WRITERS_LOCK})
"""
# One that waits for the writers' lock and has no other connection has come to upgrade, too.
_OTHER_CLIENTS = """
    SELECT DISTINCT coalesce(host(client_addr), 'the database''s own machine')
    FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid()
        AND application_name IN ('eaas', current_setting('application_name'))
        AND wait_event IS DISTINCT FROM 'advisory'
"""
_SIZE = """
    SELECT coalesce(sum(pg_total_relation_size(oid)), 0) FROM pg_class
    WHERE relkind = 'r' AND pg_table_is_visible(oid) AND relnamespace <> 'pg_catalog'::regnamespace
"""
_LEAVING_SECONDS = 2
_DEFAULTS = {
    "application_name": "eaas",
    "connect_timeout": 10,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30_000,
}
_NOT_THE_PROGRAMS_FAULT = (
    psycopg.OperationalError,
    psycopg.InterfaceError,
    psycopg.errors.IdleInTransactionSessionTimeout,
    psycopg.errors.InsufficientPrivilege,
    psycopg.errors.InvalidSchemaName,
    psycopg.errors.DuplicateTable,
    psycopg.errors.ReadOnlySqlTransaction,
)


class Postgresql(Location):
    def __init__(self, url: str) -> None:
        self._parameters = _parameters(url)
        self.name = f"PostgreSQL database “{self._parameters['dbname']}”"

    def size(self, connection: Connection) -> int:
        return int(connection.scalar(text(_SIZE)))

    @contextlib.contextmanager
    def alone(self) -> Iterator[Connection]:
        with self.transaction(writes=True) as connection:
            # A connection that was just closed is listed for a moment longer.
            deadline = time.monotonic() + _LEAVING_SECONDS
            while others := connection.scalars(text(_OTHER_CLIENTS)).all():
                if time.monotonic() > deadline:
                    raise Conflict(
                        f"{self.name}: in use from {', '.join(others)}; "
                        "stop every server and other command"
                    )
                time.sleep(0.1)
                connection.execute(text("SELECT pg_stat_clear_snapshot()"))
            yield connection

    def last_number(self, connection: Connection, table: str, column: str) -> int:
        query = text("SELECT pg_sequence_last_value(pg_get_serial_sequence(:table, :column))")
        return connection.scalar(query, {"table": table, "column": column}) or 0

    def number_after(self, connection: Connection, table: str, column: str, last: int) -> None:
        query = text("SELECT setval(pg_get_serial_sequence(:table, :column), :last)")
        connection.execute(query, {"table": table, "column": column, "last": last})

    def _arguments(self, *, blocking: bool) -> dict[str, Any]:
        fixed = {
            "client_encoding": "utf8",
            "context": adapters(),
            # A plan made once for all values suits few of them.
            "prepare_threshold": None,
        }
        return {
            "url": "postgresql+psycopg://",
            "connect_args": _DEFAULTS | self._parameters | fixed,
            "isolation_level": "REPEATABLE READ",
            "pool_pre_ping": True,
            "use_native_hstore": False,
        }

    def _explain(self, error: exc.DBAPIError) -> EaasError | None:
        cause = str(error.orig).partition("\n")[0]
        if isinstance(error.orig, psycopg.errors.ProgramLimitExceeded):
            return BadInput(f"{self.name}: a name or path is too long for it ({cause})")
        if isinstance(error.orig, psycopg.DataError):
            return BadInput(f"{self.name}: it cannot hold one of these values ({cause})")
        if error.connection_invalidated:
            return Unavailable(f"{self.name}: the connection was lost; try again ({cause})")
        if isinstance(error.orig, psycopg.OperationalError) and error.statement is None:
            # Visitors see this message, and the cause names the server and the user.
            log.warning("%s: %s", self.name, cause)
            return Unavailable("The catalogue cannot be reached. Try again in a moment.")
        if isinstance(error.orig, _NOT_THE_PROGRAMS_FAULT):
            return Unavailable(f"{self.name}: {cause}")
        return None

    def _configure(self, engine: Engine) -> None:
        @event.listens_for(engine, "connect")
        def require_unicode(connection: Any, record: Any) -> None:
            encoding = record.driver_connection.info.parameter_status("server_encoding")
            if encoding != "UTF8":
                raise Unavailable(f"{self.name}: its encoding is {encoding}, and should be UTF8")

        @event.listens_for(engine, "begin")
        def begin(connection: Connection) -> None:
            if connection.get_execution_options().get("writes"):
                connection.exec_driver_sql(_BEGIN_WRITING)


def _parameters(url: str) -> dict[str, Any]:
    """The URL may hold a password, so no message repeats any of it."""
    try:
        given = conninfo_to_dict(url) if url.startswith(("postgresql://", "postgres://")) else {}
    except (psycopg.ProgrammingError, UnicodeError):
        given = {}
    # An unescaped @ or / spills the password into these.
    if not given.get("dbname") or any("@" in str(given.get(p)) for p in ("host", "port", "dbname")):
        raise BadInput(
            "database_url: should be like postgresql://USER:PASSWORD@HOST/DATABASE, "
            "with %40 for @, %2F for / and %25 for % in the password"
        )
    return given
