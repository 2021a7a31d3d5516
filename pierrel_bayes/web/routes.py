"""The app's addresses. All lie under the run's key, at one level, so that pages link to each other by name."""

from collections.abc import Awaitable, Callable

from fastapi import FastAPI, HTTPException
from fastapi.responses import FileResponse
from nicegui import app, ui

from pierrel_bayes.support.confinement import is_within
from pierrel_bayes.web.desk import Desk
from pierrel_bayes.web.documents import documents_folder
from pierrel_bayes.web.new_port import is_a_port
from pierrel_bayes.web.screens import berth, describe, hand_in, overview, programme, records, start, what_if
from pierrel_bayes.web.screens.frame import Screen

_SCREENS: dict[str, Callable[[Screen, str], Awaitable[None]]] = {
    "": overview.show,
    "berth": berth.show,
    "records": records.show,
    "describe": describe.show_berth,
    "new": describe.show_new,
    "copy": describe.show_copy,
    "settings": describe.show_port,
    "plan": programme.show,
    "what-if": what_if.show,
    "documents": hand_in.show,
}
# A page may have to wait for a large port to be read.
_PATIENCE_S = 120


def application(desk: Desk, key: str) -> FastAPI:
    """The app, without its guard."""

    @ui.page("/start")
    def start_page() -> None:
        start.show(desk)

    for name, show in _SCREENS.items():
        _add_screen(desk, name, show)

    @app.get("/files/{name:path}")
    def document(name: str) -> FileResponse:
        if desk.port is None:
            raise HTTPException(404)
        file = documents_folder(desk.port.out) / name
        if not (is_within(file, documents_folder(desk.port.out)) and is_within(file, desk.port.folder)):
            raise HTTPException(403)
        if not file.is_file():
            raise HTTPException(404)
        return FileResponse(file, headers={"Cache-Control": "no-store"})

    def open_given_folder() -> None:
        if desk.given_folder is not None and is_a_port(desk.given_folder):
            desk.open(desk.given_folder)

    app.on_startup(open_given_folder)
    app.on_shutdown(desk.close)
    outer = FastAPI(openapi_url=None)
    ui.run_with(
        outer,
        title="Pierrel Bayes",
        favicon="⚓",
        mount_path=f"/{key}",
        tailwind=False,
        reconnect_timeout=30,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return outer


def _add_screen(desk: Desk, name: str, show: Callable[[Screen, str], Awaitable[None]]) -> None:
    @ui.page(f"/{name}", response_timeout=_PATIENCE_S)
    async def page(of: str = "") -> None:
        if desk.port is None:
            start.show(desk)
            return
        await desk.port.settled()
        await show(Screen(desk, desk.port, name), of)
