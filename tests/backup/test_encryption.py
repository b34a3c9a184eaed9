"""Backups under a passphrase."""

import base64
import io
import random
import sys

import pytest
from django.core.management import call_command

from core.errors import InputError
from riskregister.backup import _encryption, _passphrase
from riskregister.backup.writing import back_up
from tests.backup.support import assert_same, give_keys, keys_in
from tests.upgrade import comparing, databases

PHRASE = b"correct horse battery"
SEALED = 2**16 + 16
BY_RAGE = base64.b64decode(  # Written by pyrage, which wraps another implementation of age.
    "YWdlLWVuY3J5cHRpb24ub3JnL3YxCi0+IHNjcnlwdCB2OEtBVWJOYllEeUdUMzU5d2hHM1RBIDE4ClZta1dlbmpqaGE5OFg3bnZka01rVWFIZzhB"
    "eDdVZkVuY1l1STR6WmRXVjQKLS0tIE5lTkpjcW1nN2pCM2pnNEdScHh3K2Y2azYxcSt2eUhyTmVvUFJMWVN3UnMKJjfT+kDRtDafFomIE4OGzaLJ"
    "Cku9WgDtjJowaJ/MZTs6Wapm0YMIk9StbGnCxqsB"
)


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(_encryption, "WORK", 4)
    monkeypatch.delenv(_passphrase.VARIABLE, raising=False)


def encrypted(data):
    with _encryption.encrypting(out := io.BytesIO(), PHRASE) as plain:
        plain.write(data)
    return out.getvalue()


def opened(data, passphrase=PHRASE):
    return _encryption.decrypted(io.BytesIO(data), "x", passphrase)


def test_a_file_from_another_implementation_opens():
    assert opened(BY_RAGE).read() == b"Written by rage."


@pytest.mark.parametrize("size", [0, 1, 2**16 - 1, 2**16, 2**16 + 1, 3 * 2**16])
def test_any_part_reads_back(size):
    data = random.Random(size).randbytes(size)
    plain = opened(encrypted(data))
    assert plain.read() == data
    plain.seek(size // 3)
    assert plain.read(70_000) == data[size // 3 :][:70_000]
    assert encrypted(data) != encrypted(data)


def test_every_change_is_refused():
    data = encrypted(bytes(3 * 2**16))
    start = len(data) - 3 * SEALED
    header, first, second, third = data[:start], *(data[at : at + SEALED] for at in range(start, len(data), SEALED))
    changed = [header + second + first + third, header + first + second, header + first + third, data + b"\0"]
    changed += [data[:end] for end in (30, start - 5, start, start + 5, -1)]
    changed += [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in (*range(start + 1), 10**5, len(data) - 1)]
    changed.append(data.replace(b" 4\n", b" 40\n", 1))
    for each in changed:
        with pytest.raises(InputError, match="damaged"):
            opened(each).read()
    with pytest.raises(InputError, match="passphrase does not open"):
        opened(data, b"another")


def test_a_stream_that_broke_off_is_not_whole():
    out = io.BytesIO()
    with pytest.raises(KeyboardInterrupt), _encryption.encrypting(out, PHRASE) as plain:
        plain.write(bytes(10**5))
        raise KeyboardInterrupt
    with pytest.raises(InputError, match="cut short"):
        opened(out.getvalue())


def test_where_the_passphrase_comes_from(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="needs a passphrase"):
        _passphrase.existing(None)
    typed = iter(["blåbær og fløte", "blåbær og fløte", "one way of typing", "another way"])
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda _: next(typed))
    assert _passphrase.new(None) == "blåbær og fløte".encode()
    with pytest.raises(InputError, match="differ"):
        _passphrase.new(None)
    monkeypatch.setenv(_passphrase.VARIABLE, "short")
    with pytest.raises(InputError, match="at least 12"):
        _passphrase.new(None)
    (file := tmp_path / "phrase").write_bytes(PHRASE + b"\r\nA remark")
    assert _passphrase.new(str(file)) == PHRASE
    with pytest.raises(InputError, match="Cannot read") as caught:
        _passphrase.new("my secret words")
    assert "secret" not in str(caught.value)


def test_the_commands_give_back_the_register(register, quick_tables, home, tmp_path, monkeypatch):
    give_keys(home, "own")
    (phrase := tmp_path / "phrase").write_bytes(PHRASE)
    path = tmp_path / "register.zip.age"
    for _ in range(2):  # The second replaces the first.
        call_command("backup", str(path), "--passphrase-file", str(phrase))
    assert b"signing-key.pem" not in path.read_bytes()
    for other in (None, b"another passphrase"):
        with pytest.raises(InputError, match="same passphrase"):
            back_up(path, print, passphrase=other)

    with databases.copy_of("template0", tmp_path / "new") as name:
        with pytest.raises(InputError, match="needs a passphrase"):
            call_command("restore", str(path))
        monkeypatch.setenv(_passphrase.VARIABLE, PHRASE.decode())
        call_command("restore", str(path))
        assert_same(comparing.read(register), comparing.read(name))
    assert keys_in(tmp_path / "new") == ["own signing", "own secret"]
