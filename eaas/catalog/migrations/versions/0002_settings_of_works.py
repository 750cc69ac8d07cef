"""Settings of one work, drafts that run an installer, and libraries that a run missed."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.add_column(
        "artifacts", sa.Column("settings", sa.JSON(), nullable=False, server_default="{}")
    )
    op.add_column("drafts", sa.Column("program", text, nullable=False, server_default=""))
    op.add_column("drafts", sa.Column("work", text, nullable=True))
    op.add_column("drafts", sa.Column("installs", sa.JSON(), nullable=False, server_default="[]"))
    op.create_table(
        "missing_libraries",
        sa.Column("artifact_id", text, nullable=False),
        sa.Column("name", text, nullable=False),
        sa.ForeignKeyConstraint(
            ["artifact_id"],
            ["artifacts.id"],
            name=op.f("fk_missing_libraries_artifact_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("artifact_id", "name", name=op.f("pk_missing_libraries")),
    )
