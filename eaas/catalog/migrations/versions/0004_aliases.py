"""Other identifiers of an artifact, and the media on which changes were kept."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.add_column("kept_changes", sa.Column("media", sa.JSON(), nullable=True))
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
