"""A proxy on 127.0.0.1 in front of the tests' S3 server, which answers chosen requests badly."""

import http.client
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

LOSE_ANSWER = "the server does it, and its answer is lost"
BREAK_OFF = "half of the answer arrives"
GARBLE = "half of the answer arrives, and then what is not TLS"
NOT_S3 = "a web page answers"
_ERROR_CODES = {
    403: "AccessDenied",
    409: "ConditionalRequestConflict",
    500: "InternalError",
    503: "SlowDown",
    507: "StorageFull",
}


class FaultyProxy(ThreadingHTTPServer):
    """Set `fault` to a function of (method, path) that gives an HTTP status, a fault above, or None."""

    def __init__(self, upstream, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.upstream = urlsplit(upstream).netloc
        self.endpoint = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.fault = lambda method, path: None
        self.faults_made = 0
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def relay(self):
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        fault = self.server.fault(self.command, self.path)
        self.server.faults_made += fault is not None
        if fault in _ERROR_CODES:
            error = f"<Error><Code>{_ERROR_CODES[fault]}</Code><Message>No</Message></Error>"
            status, headers, body = fault, [], error.encode()
        elif fault == NOT_S3:
            status, headers, body = 200, [], b"<html><p>Sign in to this network<br></html>"
        else:
            status, headers, body = self._forward(content)
        self.close_connection = fault in (LOSE_ANSWER, BREAK_OFF, GARBLE)
        if fault == LOSE_ANSWER:
            return
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() not in ("content-length", "transfer-encoding", "connection"):
                self.send_header(name, value)
        is_head = self.command == "HEAD"  # which states the length of a body, and has none
        self.send_header("Content-Length", dict(headers).get("Content-Length", "0") if is_head else len(body))
        self.end_headers()
        body = b"" if is_head else body
        self.wfile.write(body[: len(body) // 2] if fault in (BREAK_OFF, GARBLE) else body)
        if fault == GARBLE:
            os.write(self.connection.fileno(), b"\x17\x03\x03\x00\x20" + bytes(32))

    do_GET = do_PUT = do_DELETE = do_HEAD = relay  # noqa: N815

    def _forward(self, content):
        connection = http.client.HTTPConnection(self.server.upstream, timeout=60)
        try:
            headers = {name: value for name, value in self.headers.items() if name.lower() != "expect"}
            connection.request(self.command, self.path, content, headers)
            answer = connection.getresponse()
            return answer.status, answer.getheaders(), answer.read()
        finally:
            connection.close()
