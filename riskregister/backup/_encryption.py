"""Encrypting a backup under a passphrase, in the format age-encryption.org/v1, so that `age --decrypt` opens it too.

The header holds a random file key, sealed under the passphrase by scrypt. Then come chunks of 64 KiB, each sealed by
ChaCha20-Poly1305 with its number and with whether it is the last: none can be changed, moved or cut off unnoticed.
"""

import base64
import hmac
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from core.errors import InputError

MAGIC = b"age-encryption.org/v1\n"
WORK, MAX_WORK = 18, 20  # scrypt takes 2 ** WORK KiB of memory.
CHUNK_BYTES, TAG_BYTES, NONCE_BYTES = 2**16, 16, 16
_SEALED_BYTES = CHUNK_BYTES + TAG_BYTES
_HEADER = re.compile(
    rb"(?P<signed>%b-> scrypt (?P<salt>[A-Za-z0-9+/]{22}) (?P<work>[1-9]\d?)\n(?P<key>[A-Za-z0-9+/]{43})\n---)"
    rb" (?P<mac>[A-Za-z0-9+/]{43})\n" % re.escape(MAGIC)
)


def is_encrypted(file: IO[bytes]) -> bool:
    file.seek(0)
    return file.read(len(MAGIC)) == MAGIC


@contextmanager
def encrypting(out: IO[bytes], passphrase: bytes) -> Iterator[IO[bytes]]:
    """After an error the last chunk is not written, so that no reader takes the file for a whole one."""
    file_key, salt, nonce = os.urandom(16), os.urandom(16), os.urandom(NONCE_BYTES)
    sealed_key = _key_cipher(passphrase, salt, WORK).encrypt(bytes(12), file_key, None)
    signed = b"%b-> scrypt %b %d\n%b\n---" % (MAGIC, _as_text(salt), WORK, _as_text(sealed_key))
    out.write(b"%b %b\n%b" % (signed, _mac(file_key, signed), nonce))
    writer = _Writer(out, ChaCha20Poly1305(_derived(file_key, nonce, b"payload")))
    with io.BufferedWriter(writer) as plain:
        yield plain
    writer.seal(is_last=True)


def decrypted(file: IO[bytes], name: str, passphrase: bytes) -> IO[bytes]:
    """Any part can be read, so the plain backup never lies on a disk. Each chunk is checked as it is read."""
    file.seek(0)
    if not (header := _HEADER.match(file.read(200))):
        raise InputError(
            f"{name} is damaged, or was encrypted for a key and not under a passphrase. "
            "In that case, decrypt it with `age` into `riskregister restore -`."
        )
    if int(header["work"]) > MAX_WORK:
        raise InputError(f"{name} is damaged, or its passphrase takes more than 1 GB of memory to check.")
    try:
        cipher = _key_cipher(passphrase, _from_text(header["salt"]), int(header["work"]))
        file_key = cipher.decrypt(bytes(12), _from_text(header["key"]), None)
    except InvalidTag:
        raise InputError(f"The passphrase does not open {name}: it is wrong, or the file's start is damaged.") from None
    if not hmac.compare_digest(_mac(file_key, header["signed"]), header["mac"]):
        raise _damaged(name)
    file.seek(header.end())
    cipher = ChaCha20Poly1305(_derived(file_key, file.read(NONCE_BYTES), b"payload"))
    return io.BufferedReader(_Reader(file, name, cipher, start=header.end() + NONCE_BYTES))


class _Writer(io.RawIOBase):
    def __init__(self, out: IO[bytes], cipher: ChaCha20Poly1305) -> None:
        self._out, self._cipher = out, cipher
        self._waiting, self._number = bytearray(), 0

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._waiting += data
        while len(self._waiting) > CHUNK_BYTES:  # A full chunk may yet be the last.
            self.seal(is_last=False)
        return len(data)

    def seal(self, *, is_last: bool) -> None:
        chunk, nonce = bytes(self._waiting[:CHUNK_BYTES]), _nonce(self._number, is_last=is_last)
        del self._waiting[:CHUNK_BYTES]
        self._number += 1  # Before the write, which may fail: no nonce serves twice.
        self._out.write(self._cipher.encrypt(nonce, chunk, None))


class _Reader(io.RawIOBase):
    def __init__(self, file: IO[bytes], name: str, cipher: ChaCha20Poly1305, *, start: int) -> None:
        self._file, self._name, self._cipher, self._start = file, name, cipher, start
        sealed_bytes = file.seek(0, os.SEEK_END) - start
        self._last = max(sealed_bytes - 1, 0) // _SEALED_BYTES
        self._size = sealed_bytes - (self._last + 1) * TAG_BYTES
        self._place = 0
        self._number, self._chunk = self._last, self._open(self._last)  # This vouches for the size.

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        place = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._place, os.SEEK_END: self._size}[whence]
        if place < 0:
            raise OSError("The place lies before the file's start.")
        self._place = place
        return place

    def readinto(self, buffer: Any) -> int:
        if self._place >= self._size:
            return 0
        number, offset = divmod(self._place, CHUNK_BYTES)
        if number != self._number:
            self._number, self._chunk = number, self._open(number)
        piece = self._chunk[offset : offset + len(buffer)]
        buffer[: len(piece)] = piece
        self._place += len(piece)
        return len(piece)

    def _open(self, number: int) -> bytes:
        self._file.seek(self._start + number * _SEALED_BYTES)
        nonce = _nonce(number, is_last=number == self._last)
        try:
            return self._cipher.decrypt(nonce, self._file.read(_SEALED_BYTES), None)
        except InvalidTag:
            raise _damaged(self._name) from None


def _damaged(name: str) -> InputError:
    return InputError(f"The backup {name} is damaged: it was changed or cut short after it was encrypted.")


def _key_cipher(passphrase: bytes, salt: bytes, work: int) -> ChaCha20Poly1305:
    scrypt = Scrypt(salt=b"age-encryption.org/v1/scrypt" + salt, length=32, n=2**work, r=8, p=1)
    return ChaCha20Poly1305(scrypt.derive(passphrase))


def _derived(file_key: bytes, salt: bytes, purpose: bytes) -> bytes:
    return HKDF(SHA256(), length=32, salt=salt, info=purpose).derive(file_key)


def _mac(file_key: bytes, signed: bytes) -> bytes:
    return _as_text(hmac.digest(_derived(file_key, b"", b"header"), signed, "sha256"))


def _nonce(number: int, *, is_last: bool) -> bytes:
    return number.to_bytes(11, "big") + (b"\1" if is_last else b"\0")


def _as_text(data: bytes) -> bytes:
    return base64.b64encode(data).rstrip(b"=")


def _from_text(text: bytes) -> bytes:
    return base64.b64decode(text + b"==")
