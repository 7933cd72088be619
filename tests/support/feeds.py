"""A publisher on 127.0.0.1, for the feeds."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def feed_server(tls=None):
    """`replies` has, by path: bytes, a status, a function of the handler, or a list of those, in turn."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append((self.path, self.headers))
            reply = server.replies.get(self.path.partition("?")[0], 404)
            reply = reply.pop(0) if isinstance(reply, list) else reply
            with suppress(ConnectionError):
                if callable(reply):
                    reply(self)
                elif isinstance(reply, int):
                    self.answer(reply)
                else:
                    self.answer(200, reply, {"Content-Length": len(reply)})

        def answer(self, status, body=b"", headers=None):
            self.send_response(status)
            for name, value in (headers or {}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.replies, server.requests, server.ending = {}, [], threading.Event()
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.ending.set()
            server.shutdown()


def turn_on(store, server, more="", **replies):
    """Write a feeds.toml in which each of these feeds asks the server, and has the lines in `more`."""
    names = {name.replace("_", "-"): reply for name, reply in replies.items()}
    server.replies.update({f"/{name}": reply for name, reply in names.items()})
    tables = (f'[{name}]\nurl = "{server.url}/{name}"\n{more}\n' for name in names)
    store.home.mkdir(exist_ok=True)
    (store.home / "feeds.toml").write_text("".join(tables))
