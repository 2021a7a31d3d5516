"""Starting the app."""

import secrets
import socket
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from os import PathLike

from pierrel_bayes.support.errors import InputError, check_language
from pierrel_bayes.support.files import os_reason, user_path
from pierrel_bayes.support.messages import Message
from pierrel_bayes.web.guard import LOOPBACK, Guard


def print_now(address: str) -> None:
    """Print an address, for a program that waits on the first line."""
    print(address, flush=True)


def serve(
    folder: str | PathLike[str] | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    lang: str = "en",
    year: int | None = None,
    announce: Callable[[str], None] = print_now,
) -> None:
    """Open a port in a browser on this machine, until the process is stopped.

    Args:
        folder: The port's folder, which may be new. Without it, the first page asks for one.
        port: The TCP port on loopback; by default, any that is free.
        browser: Whether to open the address in the user's browser.
        lang: The language to start in, "en" or "ja".
        year: The year to judge in, which is the plan's first; by default, this one.
        announce: Called with the address, which holds a key that is made for this run.

    Raises:
        InputError: The folder is a file, or the TCP port is in use.
    """
    import uvicorn

    from pierrel_bayes.web.desk import Desk
    from pierrel_bayes.web.routes import application

    check_language(lang)
    given = None if folder is None else user_path(folder).resolve()
    if given is not None and given.is_file():
        remedy = Message("Give the folder that holds the berth files.")
        raise InputError(Message("is not a folder"), file=given, remedy=remedy)
    listener = _listener(port)
    port = listener.getsockname()[1]
    key = secrets.token_urlsafe(24)
    guarded = Guard(application(Desk(given_folder=given, lang=lang, year=year), key), key, port)
    server = uvicorn.Server(uvicorn.Config(guarded, log_level="warning", timeout_graceful_shutdown=1))
    address = f"http://{LOOPBACK}:{port}/{key}/"
    announce(address)
    if browser:
        webbrowser.open(address)
    with suppress(KeyboardInterrupt):
        server.run([listener])


def _listener(port: int) -> socket.socket:
    """It listens from the start, so that a browser which comes early waits and is not refused."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = Message("{port} cannot be listened on ({reason})", port=port, reason=os_reason(error))
        raise InputError(cause, place="port", remedy=Message("Choose another, or leave it out.")) from None
