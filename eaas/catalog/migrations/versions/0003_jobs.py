"""One table for all background work, which takes over the ingests and the copy jobs."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_STATES = {"running": "waiting", "interrupted": "cancelled"}


def upgrade() -> None:
    text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    integer = sa.Integer().with_variant(sa.BigInteger(), "postgresql")
    jobs = op.create_table(
        "jobs",
        sa.Column("id", text, nullable=False),
        sa.Column("kind", text, nullable=False),
        sa.Column("subject", text, nullable=False),
        sa.Column("title", text, nullable=False),
        sa.Column("agent", text, nullable=False),
        sa.Column("arguments", sa.JSON(), nullable=False),
        sa.Column("result", sa.JSON(), nullable=False),
        sa.Column("state", sa.String(length=32), nullable=False),
        sa.Column("step", text, nullable=True),
        sa.Column("fraction", sa.Double(), nullable=True),
        sa.Column("problem", text, nullable=True),
        sa.Column("runner", text, nullable=True),
        sa.Column("crashes", integer, nullable=False),
        sa.Column("dismissed", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_jobs")),
    )
    for columns in (["kind", "subject"], ["state"], ["runner"], ["created_at"]):
        op.create_index(op.f(f"ix_jobs_{'_'.join(columns)}"), "jobs", columns)
    rows = [
        job
        | {"agent": old.agent, "problem": old.problem, "created_at": old.created_at}
        | {"finished_at": None if job["state"] == "waiting" else old.created_at}
        | {"crashes": 0, "dismissed": False}
        for old, job in (*_ingests(), *_copies())
    ]
    op.bulk_insert(jobs, rows)
    op.drop_table("ingest_jobs")
    op.drop_table("copy_jobs")


def _table(name: str) -> sa.Table:
    return sa.Table(name, sa.MetaData(), autoload_with=op.get_bind(), resolve_fks=False)


def _ingests() -> Iterator[tuple[Any, dict[str, Any]]]:
    for old in op.get_bind().execute(sa.select(_table("ingest_jobs"))).all():
        source = json.dumps([old.agent, old.archival_id, old.paths]).encode()
        arguments = ("name", "kind", "archival_id", "upload", "paths", "papers", "warnings")
        job = {
            "id": old.id,
            "kind": "ingest",
            "subject": f"{old.upload or ''}:{hashlib.sha256(source).hexdigest()}",
            "title": f"Ingest of {old.name}",
            "arguments": {name: getattr(old, name) for name in arguments},
            "result": {"artifact": old.artifact, "already_held": old.already_held},
            "state": _STATES.get(old.state, old.state),
        }
        yield old, job


def _copies() -> Iterator[tuple[Any, dict[str, Any]]]:
    copies, artifacts = _table("copy_jobs"), _table("artifacts")
    query = sa.select(copies, artifacts.c.title).where(copies.c.artifact_id == artifacts.c.id)
    for number, old in enumerate(op.get_bind().execute(query).all()):
        job = {
            "id": f"copies{number:06}",
            "kind": "copies",
            "subject": old.artifact_id,
            "title": f"Access copies of {old.title}",
            "arguments": {},
            "result": {},
            "state": "failed" if old.problem else "waiting",
        }
        yield old, job
