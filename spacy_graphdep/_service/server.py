"""Take the port, load the model, and serve until told to stop."""

import socket
import sys
from contextlib import closing

import uvicorn

from .._engine.recipe import Recipe
from .._engine.workers import collect_seldom
from .._errors import GraphdepError
from .admission import Limits
from .app import make_app
from .pool import Pool

_SECONDS_TO_FINISH = 10
# By default, the event loop would wait 5 ms for each turn beside a thread that writes an answer.
_SECONDS_A_THREAD = 0.0002


def run_server(recipe: Recipe, host: str, port: int, jobs: int, limits: Limits) -> None:
    with _bind(host, port) as listener, closing(Pool(recipe, jobs)) as pool:
        model = pool.wait_for_model()
        config = uvicorn.Config(
            make_app(pool, model, limits),
            log_level="warning",
            ws="none",
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        )
        listener.listen(config.backlog)
        address = f"{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        print(f"graphdep: serving on http://{address}", file=sys.stderr, flush=True)
        collect_seldom()
        sys.setswitchinterval(_SECONDS_A_THREAD)
        uvicorn.Server(config).run([listener])


def _bind(host: str, port: int) -> socket.socket:
    """Before the model is loaded, so that a mistake is found at once."""
    listener = None
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        listener = socket.socket(family, kind, protocol)
        if sys.platform != "win32":  # where it would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        return listener
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        cause = getattr(error, "strerror", None) or error
        raise GraphdepError(
            f"cannot listen on {host}:{port} ({cause}); give another --host or --port."
        ) from None
