"""Deletions, files to be freed, fixity checks, backup folders, and artifacts' other identifiers."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    integer = sa.Integer().with_variant(sa.BigInteger(), "postgresql")
    op.create_table(
        "released",
        sa.Column("id", integer, nullable=False),
        sa.Column("kind", sa.String(length=32), nullable=False),
        sa.Column("name", text, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_released")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "deletions",
        sa.Column("id", text, nullable=False),
        sa.Column("title", text, nullable=False),
        sa.Column("archival_id", text, nullable=True),
        sa.Column("reason", text, nullable=False),
        sa.Column("merged_into", text, nullable=True),
        sa.Column("was_public", sa.Boolean(), nullable=False),
        sa.Column("files", sa.JSON(), nullable=False),
        sa.Column("agent", text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_deletions")),
    )
    op.create_table(
        "file_checks",
        sa.Column("sha256", text, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("problem", sa.String(length=32), nullable=True),
        sa.PrimaryKeyConstraint("sha256", name=op.f("pk_file_checks")),
    )
    op.create_index(op.f("ix_file_checks_problem"), "file_checks", ["problem"])
    op.create_table(
        "backup_folders",
        sa.Column("path", text, nullable=False),
        sa.PrimaryKeyConstraint("path", name=op.f("pk_backup_folders")),
    )
    op.add_column("kept_changes", sa.Column("media", sa.JSON(), nullable=True))
    op.add_column(
        "artifacts", sa.Column("downloads", sa.Boolean(), nullable=False, server_default=sa.true())
    )
    op.add_column(
        "artifacts", sa.Column("reading_version", integer, nullable=False, server_default="0")
    )
    op.create_table(
        "aliases",
        sa.Column("artifact_id", text, nullable=False),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("value", text, nullable=False),
        sa.ForeignKeyConstraint(
            ["artifact_id"],
            ["artifacts.id"],
            name=op.f("fk_aliases_artifact_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("artifact_id", "kind", "value", name=op.f("pk_aliases")),
    )
    op.create_index(op.f("ix_aliases_value"), "aliases", ["value"])
