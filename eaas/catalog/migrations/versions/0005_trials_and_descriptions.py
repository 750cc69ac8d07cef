"""Trials, and fuller descriptions."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    integer = sa.Integer().with_variant(sa.BigInteger(), "postgresql")
    op.add_column("artifacts", sa.Column("display_date", text, nullable=False, server_default=""))
    _index_each_artist()
    op.create_table(
        "trials",
        sa.Column("artifact_id", text, nullable=False),
        sa.Column("findings", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["artifact_id"],
            ["artifacts.id"],
            name=op.f("fk_trials_artifact_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("artifact_id", name=op.f("pk_trials")),
    )
    op.create_table(
        "start_checks",
        sa.Column("artifact_id", text, nullable=False),
        sa.Column("revision_id", integer, nullable=False),
        sa.Column("cause", text, nullable=False),
        sa.ForeignKeyConstraint(
            ["artifact_id"],
            ["artifacts.id"],
            name=op.f("fk_start_checks_artifact_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("artifact_id", name=op.f("pk_start_checks")),
    )
    op.create_index(op.f("ix_start_checks_cause"), "start_checks", ["cause"])


def _index_each_artist() -> None:
    """A line of several artists was one term."""
    terms = sa.table("search_terms", sa.column("term"), sa.column("artifact_id"))
    connection, mark = op.get_bind(), " artist="
    several = terms.c.term.like(f"{mark}%;%")
    rows = [
        {"term": mark + name, "artifact_id": artifact_id}
        for term, artifact_id in connection.execute(terms.select().where(several))
        for name in {name.strip() for name in term.removeprefix(mark).split(";")} - {""}
    ]
    connection.execute(terms.delete().where(several))
    if rows:
        connection.execute(terms.insert(), rows)
