"""Start-up items on a session's private disk, by which a guest's own system opens the work."""

from eaas.emulation.emulator import Startup, ViewPath


def work_to_start(view_path: ViewPath) -> Startup | None:
    """None also for a disk that goes on from an earlier session, which has its item already."""
    startup, options = view_path.startup, view_path.environment.options or {}
    is_fresh = view_path.system_disk and not (view_path.changes or view_path.frozen)
    wanted = options.get("start_work", True)
    return startup if startup and startup.icon and is_fresh and wanted else None
