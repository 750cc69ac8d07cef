"""WebKit, set up so that a page reaches nothing but the disc's server."""

import ctypes
import os
from typing import Any
from urllib.parse import quote, urlsplit

from gi.repository import GLib, WebKit2

_SETTINGS = {
    "default_charset": "windows-1252",
    "default_font_family": "Times New Roman",
    "serif_font_family": "Times New Roman",
    "sans_serif_font_family": "Arial",
    "monospace_font_family": "Courier New",
    "javascript_can_open_windows_automatically": True,
    "media_playback_requires_user_gesture": False,
    "hardware_acceleration_policy": WebKit2.HardwareAccelerationPolicy.NEVER,
    "enable_developer_extras": False,
    "enable_fullscreen": False,
    "enable_media_stream": False,
    "enable_page_cache": False,
    "enable_smooth_scrolling": False,
    "enable_webgl": False,
}
# The X server's screen is larger than the picture, and pages lay themselves out by it.
_SCREEN = """
for (const [name, value] of Object.entries(
  {width: %d, height: %d, availWidth: %d, availHeight: %d}
)) Object.defineProperty(screen, name, {value});
"""
_EGL_EXTENSIONS = 0x3055
_WITHOUT_A_SERVER = ("about", "blob", "data", "javascript")


def _do_without_opengl() -> None:
    """WebKit would load Mesa here only to ask about it, which is a sixth of the whole start.

    EGL reads its list of drivers once. The pages' process does need one.
    """
    os.environ["__EGL_VENDOR_LIBRARY_FILENAMES"] = os.devnull
    ctypes.CDLL("libEGL.so.1").eglQueryString(None, _EGL_EXTENSIONS)
    del os.environ["__EGL_VENDOR_LIBRARY_FILENAMES"]


class Engine:
    def __init__(self, home: str, screen: tuple[int, int]) -> None:
        _do_without_opengl()
        self.home = home
        self._server = f"http://{urlsplit(home).netloc}"
        self._context = WebKit2.WebContext.new_ephemeral()
        # The sandbox's locale would give "C", on which Ruffle fails.
        self._context.set_preferred_languages(["en-US"])
        self._context.set_cache_model(WebKit2.CacheModel.DOCUMENT_BROWSER)
        self._context.get_website_data_manager().set_network_proxy_settings(
            WebKit2.NetworkProxyMode.CUSTOM,
            WebKit2.NetworkProxySettings.new(self._server, [urlsplit(home).netloc]),
        )
        self._context.connect("download-started", lambda _, download: download.cancel())
        self._settings = WebKit2.Settings(**_SETTINGS)
        self._policies = WebKit2.WebsitePolicies(autoplay=WebKit2.AutoplayPolicy.ALLOW)
        self._scripts = WebKit2.UserContentManager()
        self._scripts.add_script(
            WebKit2.UserScript(
                _SCREEN % (*screen, *screen),
                WebKit2.UserContentInjectedFrames.ALL_FRAMES,
                WebKit2.UserScriptInjectionTime.START,
            )
        )

    def new_view(self, opener: WebKit2.WebView | None = None) -> WebKit2.WebView:
        origin = {"related_view": opener} if opener else {"web_context": self._context}
        view = WebKit2.WebView(
            settings=self._settings,
            user_content_manager=self._scripts,
            website_policies=self._policies,
            **origin,
        )
        for signal in ("context-menu", "print", "show-notification"):
            view.connect(signal, lambda *_: True)
        for signal in ("run-file-chooser", "run-color-chooser", "authenticate"):
            view.connect(signal, lambda _, request: request.cancel() or True)
        view.connect("permission-request", lambda _, request: request.deny() or True)
        # A tooltip is a window of its own, which eaas would move to the corner.
        view.connect("query-tooltip", lambda *_: view.stop_emission_by_name("query-tooltip"))
        view.connect("decide-policy", self._decide)
        view.connect("load-failed", self._load_failed)
        return view

    def _decide(self, view: WebKit2.WebView, decision: Any, kind: int) -> bool:
        if kind == WebKit2.PolicyDecisionType.RESPONSE:
            refused = not decision.is_mime_type_supported()
        else:
            address = decision.get_navigation_action().get_request().get_uri()
            refused = address.lower().startswith(("file:", "webkit:", "resource:"))
        if refused:
            decision.ignore()
        return refused

    def _load_failed(self, view: WebKit2.WebView, _: int, address: str, error: GLib.Error) -> bool:
        """The server answers for all that lies outside, but only over plain HTTP."""
        scheme, _colon, rest = address.partition(":")
        if error.matches(WebKit2.NetworkError.quark(), WebKit2.NetworkError.CANCELLED):
            return True
        if scheme in ("https", "ftp"):
            view.load_uri(f"http:{rest}")
        elif scheme not in ("http", *_WITHOUT_A_SERVER):
            view.load_uri(f"{self._server}/.eaas/outside?url={quote(address, safe='')}")
        return True
