from __future__ import annotations

import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from core import text
from core.audit.verify import verify
from core.errors import InputError, cannot_read
from core.management import base
from core.work import progress
from reports.bundle.archive import MAX_BYTES
from reports.bundle.contents import sha256
from reports.bundle.stored import lost_files

if TYPE_CHECKING:
    from reports.bundle.verifying import Verification

MAX_FINDINGS = 50
DETAILS = ("installation", "operator", "authority", "year", "revision", "submitted_by", "submitted_at")
UNCOMPARED = (
    "This does not yet show who signed. Anyone can make a {kind}, so it proves nothing until you compare the "
    "fingerprint with one that the sender gave you by another route: pass that as --signer."
)


class Command(base.Command):
    help = (
        "Check the audit trail, or a submission's bundle. In the trail it finds altered, removed and reordered events, "
        "and rows and stored files that differ from it. A bundle needs no database: its hashes and signatures are "
        "checked, and its figures are recomputed."
    )
    examples = ("verify", "verify --head 3f9a1c0b77e2d451", "verify prudence.zip --signer FINGERPRINT")
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("bundle", nargs="?", metavar="BUNDLE", help="a submission's bundle; - for stdin")
        parser.add_argument("--signer", metavar="FINGERPRINT", help="fail unless this certificate signed the bundle")
        parser.add_argument(
            "--head",
            action="append",
            default=[],
            metavar="HASH",
            help="a chain head from an earlier report, which must still be in the chain",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["bundle"] is None:
            if options["signer"] is not None:
                raise InputError("--signer needs a BUNDLE to check.")
            self._verify_trail(options["head"])
        elif options["head"]:
            raise InputError("--head checks the register's own trail, so it does not go with a BUNDLE.")
        else:
            self._verify_bundle(_read(options["bundle"]), options["signer"])

    def _verify_trail(self, anchors: list[str]) -> None:
        self.start_database()
        verification = verify(anchors=anchors, more=lost_files())
        if not verification.ok:
            self.stdout.write(text.printable("\n".join(verification.findings)))
            raise _failure("audit trail", verification.finding_count, len(verification.findings))
        self.stdout.write(f"The audit trail is whole: {verification.head.position:,} events, head {verification.head}")

    def _verify_bundle(self, data: bytes, signer: str | None) -> None:
        from reports.bundle.verifying import verify_bundle

        with progress.task("Checking the bundle and recomputing its figures"):
            found = verify_bundle(data, signer=signer)
        shown = found.findings[:MAX_FINDINGS]
        for line in (*_described(found), *shown):
            self.stdout.write(text.printable(line.replace("\n", " ")))  # A bundle's text must not add lines.
        if found.findings or not found.certificate:
            raise _failure("bundle", len(found.findings), len(shown))
        self.stdout.write(f"The bundle is whole. Its SHA-256 is {sha256(data)}")
        if signer:
            self.stdout.write("The signer is the one that you named.")
        elif found.certificate.issuer == found.certificate.subject:
            self.stdout.write(UNCOMPARED.format(kind="self-signed key such as this one"))
        else:
            self.stdout.write(UNCOMPARED.format(kind="certificate, and this one's issuer was not checked"))


def _described(found: Verification) -> Iterator[str]:
    from reports.bundle.keys import fingerprint

    if not (found.manifest and found.certificate):
        return
    details, head = found.manifest["submission"], found.manifest["audit_head"]
    lines = [
        ("Report", found.manifest["title"]),
        *((name.replace("_", " ").capitalize(), details[name]) for name in DETAILS if name in details),
        ("Audit head", f"{head['position']}:{head['hash']}"),
        ("Signer", found.certificate.subject.rfc4514_string()),
        ("Fingerprint", fingerprint(found.certificate)),
    ]
    if found.intact:
        lines.append(("Checked", f"the hashes of {len(found.manifest['parts']):,} parts, and both signatures"))
    lines += [("Recomputed", each) for each in found.recomputed]
    lines += [("Only signed", each) for each in found.not_recomputed]
    for label, value in lines:
        yield f"{label + ':':<14}{value!s:.300}"


def _read(name: str) -> bytes:
    """One byte more than a bundle may have is enough to refuse it."""
    if name == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise cannot_read(name, error) from None


def _failure(what: str, count: int, shown: int) -> InputError:
    rest = f", the first {shown} listed" if count > shown else ""
    return InputError(f"The {what} does not verify: {count:,} finding{'' if count == 1 else 's'}{rest}.")
