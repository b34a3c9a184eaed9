"""Networks as BIF, XDSL, NET and XMLBIF files. A file's content says which it is, never its name."""

import re

from riskcalc.networks.errors import NetworkError, quote, suggestion
from riskcalc.networks.formats import bif, net, xdsl, xmlbif, xmltree
from riskcalc.networks.formats.drafts import Draft, build
from riskcalc.networks.formats.encoding import decode
from riskcalc.networks.model import Network

_WRITERS = {"bif": bif.write, "xdsl": xdsl.write, "net": net.write, "xmlbif": xmlbif.write}
FORMATS = tuple(_WRITERS)
MAX_FILE_BYTES = 32_000_000

_FIRST_WORD = re.compile(r"(?:\s+|(?://|%|#)[^\n]*|/\*.*?\*/)*+(<|\w*)", re.DOTALL)


def read(data: bytes, filename: str = "") -> tuple[Network, list[str]]:
    """The network in a file, and notes on whatever was changed on the way.

    Parameters
    ----------
    data
        The bytes of a BIF, XDSL, NET or XMLBIF file.
    filename
        For messages only.

    Returns
    -------
    tuple
        The `Network`, and the notes.

    References
    ----------
    See docs/methods/networks.md.
    """
    if len(data) > MAX_FILE_BYTES:
        raise NetworkError(f"The file is too large: the limit for a network is {MAX_FILE_BYTES // 10**6} MB.")
    notes: list[str] = []
    name, drafts = _parse(decode(data, notes), filename, notes)
    network = build(name, drafts)
    return network, [*notes, *network.notes]


def write(network: Network, format: str) -> bytes:
    """The network in UTF-8, with every digit of its probabilities.

    Parameters
    ----------
    network
        The model.
    format
        "bif", "xdsl", "net" or "xmlbif".

    Returns
    -------
    bytes
        The file.

    References
    ----------
    See docs/methods/networks.md.
    """
    if format.lower() not in _WRITERS:
        raise NetworkError(f"{quote(format)} is not a network format. {suggestion(format, FORMATS)}")
    return _WRITERS[format.lower()](network).encode()


def _parse(text: str, filename: str, notes: list[str]) -> tuple[str, list[Draft]]:
    start = _FIRST_WORD.match(text)
    word = start[1].lower() if start else ""
    if word in bif.FIRST_WORDS:
        return bif.parse(text)
    if word in net.FIRST_WORDS:
        return net.parse(text, notes)
    if word == "<":
        root = xmltree.parse(text)
        if root.tag == "smile":
            return xdsl.parse(root, notes)
        if root.tag == "bif":
            return xmlbif.parse(root)
    file = quote(filename) if filename else "The file"
    raise NetworkError(f"{file} is not a BIF, XDSL, NET or XMLBIF network." if text.strip() else f"{file} is empty.")
