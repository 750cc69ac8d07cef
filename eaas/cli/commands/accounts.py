"""`eaas accounts`, `eaas tokens`, `eaas sign-in` and `eaas audit`."""

import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from eaas.base.errors import BadInput
from eaas.base.models import validated
from eaas.cli.common import Data, Json, agent, print_json, print_table, run

if TYPE_CHECKING:
    from eaas.workflows.accounts.audit import Actor
    from eaas.workflows.accounts.people import AccountRecord
    from eaas.workflows.app.installation import Installation

app = typer.Typer()
tokens = typer.Typer(name="tokens", help="Tokens for programs.", no_args_is_help=True)
app.add_typer(tokens)
accounts = typer.Typer(name="accounts", help="People and their roles.", no_args_is_help=True)
app.add_typer(accounts)

Name = Annotated[str, typer.Argument(metavar="NAME", help="The account, created if it is new.")]
Existing = Annotated[str, typer.Argument(metavar="NAME", help="The account.")]
Role = Literal["visitor", "curator", "administrator"]
RoleOption = Annotated[
    Role | None, typer.Option(case_sensitive=False, help="A new account's role (default curator).")
]
_LONGEST_INPUT = 8192


@app.command("sign-in")
def sign_in(name: Name, role: RoleOption = None, as_json: Json = False, data: Data = None) -> None:
    """Print a link that signs a browser in, once: an invitation, or a way to a new password."""
    from eaas.web.pages.sign_in import sign_in_url
    from eaas.web.server import site_url
    from eaas.workflows.accounts import issue

    async def link(installation: "Installation") -> str:
        site = site_url(installation, installation.settings.port)
        return sign_in_url(site, await issue(installation, name, role, "link", _actor()))

    _print_secret("url", run(data, link), as_json)


@accounts.command("list")
def list_accounts(as_json: Json = False, data: Data = None) -> None:
    """List the accounts."""
    from eaas.workflows.accounts import people

    found = run(data, people.list_accounts)
    if as_json:
        print_json(found)
    else:
        print_table(map(_row, found))


@accounts.command()
def add(name: Existing, role: RoleOption = None, as_json: Json = False, data: Data = None) -> None:
    """Add an account. Then give it a password, or a link from `eaas sign-in`."""
    from eaas.workflows.accounts.people import add_account

    _print_account(run(data, lambda i: add_account(i, name, role or "curator", _actor())), as_json)


@accounts.command()
def change(
    name: Existing,
    role: Annotated[Role, typer.Option(case_sensitive=False, help="The new role.")],
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Change an account's role, at once."""
    _change(data, name, as_json, role=role)


@accounts.command("groups")
def set_groups(
    name: Existing,
    groups: Annotated[list[str] | None, typer.Argument(metavar="[GROUP]...")] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Put a local account in these groups and no others."""
    _change(data, name, as_json, groups=groups or [])


@accounts.command()
def disable(name: Existing, as_json: Json = False, data: Data = None) -> None:
    """Sign an account out everywhere, and suspend its password and tokens."""
    _change(data, name, as_json, disabled=True)


@accounts.command()
def enable(name: Existing, as_json: Json = False, data: Data = None) -> None:
    """Let a disabled account's password and tokens work again."""
    _change(data, name, as_json, disabled=False)


@accounts.command()
def password(name: Existing, data: Data = None) -> None:
    """Set a password, which is asked for or is the first line of standard input."""
    from eaas.workflows.accounts.people import get_account
    from eaas.workflows.accounts.signing_in import set_password

    run(data, lambda installation: get_account(installation, name))
    chosen = _read_password()
    run(data, lambda installation: set_password(installation, name, chosen, _actor()))


@tokens.command()
def create(
    name: Name,
    role: RoleOption = None,
    label: Annotated[str, typer.Option(help="What the token is for.")] = "",
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Print a new token. It cannot be shown again."""
    from eaas.workflows.accounts import issue

    token = run(data, lambda i: issue(i, name, role, "token", _actor(), label))
    _print_secret("token", token, as_json)


@tokens.command("list")
def list_(as_json: Json = False, data: Data = None) -> None:
    """List the tokens by id."""
    from eaas.workflows.accounts.credentials import list_tokens

    found = run(data, list_tokens)
    if as_json:
        print_json(found)
    else:
        print_table(
            (
                t.id,
                t.role,
                f"{t.created_at:%Y-%m-%d}",
                t.name,
                t.label,
                _last("used", t.last_used_at),
            )
            for t in found
        )


@tokens.command()
def revoke(id: str, data: Data = None) -> None:
    """Make a token stop working at once."""
    from eaas.workflows.accounts.credentials import revoke_token

    run(data, lambda installation: revoke_token(installation, id, _actor()))


@app.command()
def audit(
    who: Annotated[str, typer.Option("--agent", help="Only what this account did.")] = "",
    action: Annotated[str | None, typer.Option(help="Only this, such as sign-in-failed.")] = None,
    before: Annotated[int | None, typer.Option(help="Only entries older than this id.")] = None,
    limit: Annotated[int, typer.Option(help="How many entries, up to 1000.")] = 100,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Print the audit log, newest first, with times in UTC."""
    from eaas.workflows.accounts.audit import AuditQuery, list_entries

    query = validated(
        AuditQuery, {"agent": who, "action": action, "before": before, "limit": limit}
    )
    found, _ = run(data, lambda installation: list_entries(installation, query))
    if as_json:
        print_json(found)
    else:
        print_table(
            (e.id, f"{e.at:%Y-%m-%d %H:%M:%S}", e.agent, e.address, e.action, e.detail)
            for e in found
        )


def _actor() -> "Actor":
    from eaas.workflows.accounts.audit import Actor

    return Actor(agent())


def _change(data: Path | None, name: str, as_json: bool, **fields: object) -> None:
    from eaas.workflows.accounts.people import AccountChange, change_account

    wanted = validated(AccountChange, fields)
    _print_account(run(data, lambda i: change_account(i, name, wanted, _actor())), as_json)


def _read_password() -> str:
    if sys.stdin.isatty():
        return str(
            typer.prompt("New password", hide_input=True, confirmation_prompt=True, err=True)
        )
    try:
        return sys.stdin.buffer.readline(_LONGEST_INPUT).decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise BadInput("standard input: the password should be UTF-8 text") from None


def _last(what: str, when: datetime | None) -> str:
    return f"last {what} {when:%Y-%m-%d}" if when else f"never {what}"


def _row(account: "AccountRecord") -> tuple[str, ...]:
    state = "has a password" if account.has_password else "no password"
    state = f"through {account.institution}" if account.institution else state
    state = "disabled" if account.disabled else state
    return account.name, account.role, state, _last("signed in", account.signed_in_at)


def _print_account(account: "AccountRecord", as_json: bool) -> None:
    if as_json:
        print_json(account)
    else:
        print_table([_row(account)])


def _print_secret(name: str, secret: str, as_json: bool) -> None:
    if as_json:
        print_json({name: secret})
    else:
        print(secret)
