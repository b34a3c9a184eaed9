"""The web server of a deployment: gunicorn, in this process."""

import logging
import os
import re
import socket
from typing import Any

from django.db import connections
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from core.errors import InputError
from riskregister.processes import _WEB_WORKER

logger = logging.getLogger("riskregister.process")
REQUEST_TIMEOUT_S = 300
GRACE_S = 30


def listen(address: str) -> socket.socket:
    """Bound here and handed to gunicorn, so that a busy port gets one clear message."""
    match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]+)):([0-9]{1,5})", address)
    if not match or int(match[3]) > 65535:
        raise InputError("--bind takes HOST:PORT, such as 127.0.0.1:8000, 0.0.0.0:8000 or [::]:8000.")
    try:
        family = socket.AF_INET6 if match[1] else socket.AF_INET
        return socket.create_server((match[1] or match[2], int(match[3])), family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "the host is unknown"
        raise InputError(f"Cannot listen on {address}: {cause}.") from None


class _Logger(Logger):
    """Sends gunicorn's lines the way of all others."""

    def setup(self, cfg: Any) -> None:
        self.error_log.propagate = True


class Server(BaseApplication):
    def __init__(self, address: str, *, workers: int, threads: int) -> None:
        listener = listen(address)
        where = f"{address.rpartition(':')[0]}:{listener.getsockname()[1]}"
        self.options = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            "threads": threads,
            "worker_class": _WEB_WORKER,
            "preload_app": True,
            "timeout": REQUEST_TIMEOUT_S,
            "graceful_timeout": GRACE_S,
            "control_socket_disable": True,
            "logger_class": _Logger,
            # Only RISKREGISTER_TRUSTED_PROXIES says whose headers to believe.
            "forwarded_allow_ips": "",
            "when_ready": lambda _: logger.info("Listening on %s", where),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from riskregister.wsgi import application

        connections.close_all()
        return application
