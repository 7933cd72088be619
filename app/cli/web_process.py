"""One process of the web service. `serve` starts it, with the number of the socket that they all share."""

import socket
import sys

import uvicorn

from ...infra.logs import show_own_log_only
from ..web.application import create_app

if __name__ == "__main__":
    show_own_log_only()
    config = uvicorn.Config(
        create_app(), access_log=False, log_level="warning", server_header=False, timeout_graceful_shutdown=5
    )
    uvicorn.Server(config).run([socket.socket(fileno=int(sys.argv[1]))])
