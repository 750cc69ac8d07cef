"""`eaas serve` and `eaas demo`."""

import asyncio
import gc
import logging
import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.errors import Conflict, Unavailable
from eaas.base.logs import start_logging
from eaas.base.settings import data_folder, load_settings
from eaas.cli.common import Data, run

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation

app = typer.Typer()
log = logging.getLogger(__name__)

Host = Annotated[str | None, typer.Option(help="The address to listen on (default 127.0.0.1).")]
Port = Annotated[int | None, typer.Option(min=0, max=65535, help="The port (default 8080).")]


@app.command()
def demo(
    host: Host = None,
    port: Port = None,
    open_browser: Annotated[
        bool, typer.Option("--open", help="Open the catalogue in your browser.")
    ] = False,
    data: Data = None,
) -> None:
    """Add the demo works, serve, and print a curator's sign-in link."""
    _serve(data, host, port, demo=True, open_browser=open_browser)


@app.command()
def serve(host: Host = None, port: Port = None, data: Data = None) -> None:
    """Serve the catalogue, the player and the API."""
    _serve(data, host, port, demo=False, open_browser=False)


def _serve(
    data: Path | None, host: str | None, port: int | None, *, demo: bool, open_browser: bool
) -> None:
    from eaas.web.pages.sign_in import sign_in_url
    from eaas.web.server import own_url, serving, site_url
    from eaas.workflows.accounts import issue
    from eaas.workflows.environments.readiness import get_environment
    from eaas.workflows.operations.demo import install_demo_works, set_up_emulators

    async def invitation(installation: "Installation", url: str) -> str:
        try:
            secret = await issue(installation, "curator", None, "link")
        except Conflict as refusal:
            return f"none. {refusal}"
        return f"{sign_in_url(url, secret)}  (works once)"

    async def until_stopped(installation: "Installation") -> None:
        stop, hurry = asyncio.Event(), asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(
                number, lambda: (hurry if stop.is_set() else stop).set()
            )
        if missing := (await get_environment(installation, "pc-boot")).needs:
            problem = f"No work can play: this machine needs {' and '.join(missing)}."
            if demo:
                raise Unavailable(problem)
            log.warning("%s", problem)
        if demo:
            await install_demo_works(installation)
            await set_up_emulators(installation)
        async with serving(installation, hurry) as bound:
            # Else a full collection walks through all that was imported, and every sound drops out.
            gc.freeze()
            url = site_url(installation, bound)
            lines = [f"Catalogue:        {url}/"]
            if settings.public_url:
                lines.append(f"Listening at:     {own_url(installation, bound)}")
            if demo:
                lines.append(f"Curator sign-in:  {await invitation(installation, url)}")
            lines += [f"Data folder:      {installation.folder}", "Press Ctrl+C to stop."]
            # The demo's link is a secret, and for the person at the terminal.
            if settings.log_format == "json" and not demo:
                for line in lines:
                    log.info("%s", " ".join(line.split()))
            else:
                print("\n".join(lines), flush=True)
            if open_browser:
                await asyncio.to_thread(typer.launch, f"{url}/")
            await stop.wait()

    given = {name: value for name, value in (("host", host), ("port", port)) if value is not None}
    settings = load_settings(data_folder(data)).model_copy(update=given)
    start_logging(settings.log_format)
    run(data, until_stopped, settings)
