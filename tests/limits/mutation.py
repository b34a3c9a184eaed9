"""Seeded mutations of sound input, and the loop that feeds them to a parser.

FUZZ_TIMES multiplies the rounds, and FUZZ_SEED chooses other mutations.
"""

import copy
import io
import json
import os
import random
import re
import signal
import traceback
import zipfile
from collections import Counter

from core.errors import InputError
from tests.core.intake.samples import zipped

TIMES, SEED = float(os.environ.get("FUZZ_TIMES", 1)), os.environ.get("FUZZ_SEED", "1")
HANG_CPU_S = 20  # Of this process alone, so a busy machine changes nothing.
NUMBERS = ["0", "-1", "-0", "1e308", "-1e308", "1e999", "1e-320", "nan", "inf", "9" * 25, "9" * 5000, "2147483648"]
NUMBERS += [
    "0.5",
    "1,234",
    "90",
    "-90",
    "180",
    "360",
    "99999",
    "٣",
    "²",
    "1e",
    "1_0",
    "0001-01-01",
    "9999-12-31T23:59-12",
]
WORDS = ["", " ", "\0", "\n", "\r", "\ud800", "\u202e", "İ", "ß", "%", "%s", "{0}", "\\", "-", "n/a", "x" * 300, "yes"]
WORDS += [
    *"\"',;|\t()[]{}<>=#@/:°",
    "(" * 2000,
    "[" * 2000,
    "{" * 2000,
    "<a>" * 2000,
    " " * 3000,
    "&#0;",
    "/*",
    " km/0",
]
VALUES = [None, True, 0, -1, 1e308, -1e308, 1e-320, 10**400, "", "x", "\0", "\ud800", [], {}, [[]], [None], {"": {}}]
_TOKEN = re.compile(r"[-+]?\d[\d.]*(?:e-?\d+)?|\w+|\W", re.DOTALL)


def text(rng, sample):
    tokens = _TOKEN.findall(sample) or [""]
    for _ in range(rng.choice((1, 1, 1, 2, 4))):
        at, how = rng.randrange(len(tokens)), rng.random()
        numeric = [place for place, token in enumerate(tokens) if token[-1:].isdigit()]
        if how < 0.4 and numeric:
            tokens[rng.choice(numeric)] = rng.choice(NUMBERS)
        elif how < 0.6:
            tokens[at] = rng.choice(WORDS)
        elif how < 0.7:
            tokens[at] += rng.choice(WORDS + NUMBERS)
        elif how < 0.8:
            tokens[at] = rng.choice(tokens)
        elif how < 0.88:
            tokens[at : at + rng.choice((1, 3, 20, 10**6))] = [""]
        else:
            tokens[at:at] = tokens[at : at + rng.randrange(1, 40)] * rng.choice((1, 1, 50))
    return "".join(tokens)


def binary(rng, sample):
    data = bytearray(sample)
    for _ in range(rng.choice((1, 1, 2, 8))):
        at = rng.randrange(len(data) + 1)
        patch = rng.choice((rng.randbytes(1), rng.randbytes(1), b"\0" * 4, b"\xff" * 4, b"\x7f\xff\xff\xff", b"\x80"))
        data[at : at + rng.choices((len(patch), 0, 30, len(data)), (17, 1, 1, 1))[0]] = patch
    return bytes(data)


def document(rng, sample):
    """Valid JSON of another shape."""
    root = [copy.deepcopy(sample)]
    for _ in range(rng.choice((1, 1, 3))):
        places, waiting = [], [root]
        while waiting:
            parent = waiting.pop()
            for key in parent if isinstance(parent, dict) else range(len(parent)):
                places.append((parent, key))
                waiting += [parent[key]] * isinstance(parent[key], dict | list)
        (parent, key), (other, other_key), how = rng.choice(places), rng.choice(places), rng.random()
        if how < 0.2 and parent is not root:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(other[other_key] if how < 0.4 else rng.choice(VALUES))
    return root[0]


def file(rng, sample):
    """Mostly within the format's outer layers, where mutations reach our own code."""
    if rng.random() < 0.15:
        return binary(rng, sample)
    if sample.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(sample))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in members if not re.search("theme|docProps", name)])
        return zipped(members | {name: file(rng, members[name])})
    if sample.startswith((b"{", b"[")) and rng.random() < 0.7:
        return json.dumps(document(rng, json.loads(sample))).encode()
    if b"\0" in sample:
        return binary(rng, sample)
    return text(rng, sample.decode("utf-8", "replace")).encode("utf-8", "surrogatepass")


class Hang(BaseException):
    pass


def _hang(*_):
    raise Hang


def fuzz(parse, samples, rounds, *, mutate=file, clear=InputError):
    """Each sample must be accepted as it is, and each mutation accepted or refused with a message. Counts both."""
    rng, faults, outcomes = random.Random(SEED), {}, Counter()
    for sample in samples:
        parse(sample)
    previous = signal.signal(signal.SIGVTALRM, _hang)
    try:
        for number in range(int(rounds * TIMES)):
            given = mutate(rng, samples[number % len(samples)])
            signal.setitimer(signal.ITIMER_VIRTUAL, HANG_CPU_S)
            try:
                parse(given)
                outcomes["accepted"] += 1
            except clear as error:
                outcomes["refused"] += 1
                if not 8 < len(str(error)) < 50_000 or "Traceback" in str(error):
                    faults.setdefault("unclear", f"{str(error)[:300]!r} from {given!r:.600}")
            except (Exception, Hang) as error:
                ours = [
                    each for each in traceback.extract_tb(error.__traceback__) if "site-packages" not in each.filename
                ]
                place = f"{type(error).__name__} at {ours[-1].filename}:{ours[-1].lineno}"
                faults.setdefault(place, f"{error!r:.200} in round {number}, from {given!r:.600}")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert not faults, "\n".join(f"{place}: {case}" for place, case in faults.items())
    return outcomes
