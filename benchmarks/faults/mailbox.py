"""A mail server on loopback that keeps what it is given."""

import email
import email.policy
import socketserver
import threading
from typing import NamedTuple


class Mail(NamedTuple):
    to: str
    body: str


class _Conversation(socketserver.StreamRequestHandler):
    server: "Mailbox"

    def handle(self) -> None:
        self.wfile.write(b"220 mailbox\r\n")
        for command in self.rfile:
            if command.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self._receive()
            self.wfile.write(b"250 ok\r\n")

    def _receive(self) -> None:
        lines = []
        for line in self.rfile:
            if line == b".\r\n":
                message = email.message_from_bytes(b"".join(lines), policy=email.policy.default)
                self.server.received.append(Mail(str(message["To"]), message.get_body().get_content()))
                return
            lines.append(line.removeprefix(b"."))


class Mailbox(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Conversation)
        self.url = f"smtp://127.0.0.1:{self.server_address[1]}"
        self.received: list[Mail] = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()
