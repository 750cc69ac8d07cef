"""`eaas usage` and `eaas limits`."""

import sys
from typing import Annotated, Literal

import typer

from eaas.base.models import validated
from eaas.cli.common import Data, Json, agent, print_json, print_table, run

app = typer.Typer()


@app.command()
def usage(
    by: Annotated[
        Literal["user", "institution", "environment", "artifact"],
        typer.Option(case_sensitive=False, help="What each row stands for."),
    ] = "user",
    since: Annotated[str | None, typer.Option(metavar="DATE", help="The first day.")] = None,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="The last day.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV for a spreadsheet.")] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Count sessions and their time."""
    from eaas.workflows.operations import usage

    if as_csv and as_json:
        raise typer.BadParameter("Give --csv or --json, not both.")
    query = validated(usage.UsageQuery, {"by": by, "since": since, "until": until})
    rows = run(data, lambda installation: usage.report(installation, query))
    if as_json:
        print_json(rows)
    elif as_csv:
        sys.stdout.buffer.write(usage.as_csv(rows, by))
    else:
        lines = [
            (row.name or "(none)", row.users, row.sessions, f"{row.seconds / 3600:.2f}", row.detail)
            for row in rows
        ]
        print_table([(by, "users", "sessions", "hours", ""), *lines])


@app.command()
def limits(
    environment: Annotated[str, typer.Argument(metavar="ENVIRONMENT", help="Its id.")],
    group: Annotated[
        list[str] | None, typer.Option(help="A group that may start it. Repeat for more.")
    ] = None,
    seats: Annotated[int | None, typer.Option(help="How many sessions may run at once.")] = None,
    licence: Annotated[
        str | None, typer.Option(help="Share seats with the environments that name this too.")
    ] = None,
    lift: Annotated[bool, typer.Option("--lift", help="First remove its present limits.")] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Show or change who may start an environment, and how many at once."""
    from eaas.workflows.accounts.audit import Actor
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.environments.seats import Limits, get_limits, set_limits

    options = {"groups": group or None, "seats": seats, "licence": licence}
    given = {name: value for name, value in options.items() if value is not None}

    async def change(installation: Installation) -> Limits:
        present = Limits() if lift else await get_limits(installation, environment)
        if not (given or lift):
            return present
        # Joining a licence must not change the number of its seats unasked.
        kept = present.model_dump(exclude={"seats"} if licence else None)
        wanted = validated(Limits, kept | given)
        return await set_limits(installation, environment, wanted, Actor(agent()))

    found = run(data, change)
    if as_json:
        print_json(found)
    else:
        shared = f", of the licence {found.licence}" if found.licence else ""
        counted = f"{found.seats}{shared}" if found.seats else "no limit"
        print_table([("groups", ", ".join(found.groups) or "everyone"), ("seats", counted)])
