"""Bundles of a small installation whose figures are worked out by hand in ``inputs``."""

import hashlib
import io
import json
import random
import stat
import struct
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pypdf
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.management import call_command
from django.db import transaction

from core import audit, calculations
from core.errors import InputError
from core.files import blobs
from reports.bundle import BundleError, archive, current_figures, freeze, keys, open_bundle, seal
from reports.bundle.signed_pdf import pdf_fault, sign_pdf
from reports.bundle.verifying import REPACKED, parse_fingerprint, verify_bundle
from reports.submissions.models import FrozenSubmission, Submission
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.reports.inputs import BUDGETS, SCENARIOS
from tests.support.processes import run_command

RISK = "results/risk-indexes.json"
INPUTS = {
    "scenarios": SCENARIOS,
    "oil-budgets": BUDGETS,
    "criteria": "organisation,name,kind,limit\nAlpha Energy,Own limit,expected_mass,4\n",
    "escalation-models": "installation\nAlpha\n",
    "barrier-tests": "installation,element,year,tests,failures\nAlpha,Blowdown valve,2016,50,2\n",
}


def compute_all(installation):
    for declared in calculations.calculations():
        if declared.model is type(installation):
            calculations.refresh(declared.name, [installation.pk])


@pytest.fixture(scope="module")
def frozen(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        installation = make_installation("Alpha")
        for table, text in INPUTS.items():
            load_text(table, text, name=f"{table}.csv")
        compute_all(installation)
        transaction.get_connection().check_constraints()  # Seals the events, as a commit would.
        found = freeze(installation=installation, position=audit.head().position)
        assert current_figures(installation) == found.figures
        transaction.set_rollback(True)
    return found


@pytest.fixture(scope="module")
def report(frozen):
    import weasyprint

    pdf = weasyprint.HTML(string="<title>Alpha</title><p>Alpha").write_pdf(pdf_variant="pdf/a-3b")
    return SimpleNamespace(pdf=pdf, workbook=b"a workbook", title="Annual report of Alpha", head=frozen.head)


@pytest.fixture(scope="module")
def sealed(frozen, report):
    return seal(frozen=frozen, report=report, details={"installation": "Alpha\nFingerprint: 0", "year": 2026})


@pytest.fixture
def other_key(tmp_path, monkeypatch):
    """An encrypted ECDSA key, after its certificate, as an issuer might deliver them."""

    def write(days_left=9):
        key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
        name = x509.Name.from_rfc4514_string("CN=Other")
        certificate = x509.CertificateBuilder(
            name, name, key.public_key(), 1, now - timedelta(days=9), now + timedelta(days=days_left)
        ).sign(key, hashes.SHA256())
        locked = serialization.BestAvailableEncryption(b"a test password")
        private = key.private_bytes(keys.PEM, serialization.PrivateFormat.PKCS8, locked)
        (tmp_path / "other.pem").write_bytes(certificate.public_bytes(keys.PEM) + private)
        monkeypatch.setenv(keys.VARIABLE, str(tmp_path / "other.pem"))
        monkeypatch.setenv(keys.PASSWORD_VARIABLE, "a test password")

    return write


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as read:
        return {name: read.read(name) for name in read.namelist()}


def zipped(pairs):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as written:
        for name, data in pairs:
            written.writestr(name, data)
    return buffer.getvalue()


def flipped(data, at, mask):
    return data[:at] + bytes([data[at] ^ mask]) + data[at + 1 :]


def findings(data):
    return "\n".join(verify_bundle(data).findings)


def test_a_bundle_holds_the_inputs_and_figures_and_verifies(sealed, frozen):
    found = verify_bundle(sealed.data, signer=sealed.signer_fingerprint)
    assert found.findings == []
    assert len(found.recomputed) == 3
    bundle = open_bundle(sealed.data)
    expected = {
        (each["response"], each["compartment"]): each["expected_t_per_year"] for each in frozen.figures["indexes"]
    }
    assert expected["no", "released"] == pytest.approx(5)
    assert expected["yes", "surface"] == pytest.approx(0.05)
    assert [(each["outcome"], each["limit"]) for each in bundle.figures["verdicts"]] == [("breached", 4)]
    assert [row["code"] for row in bundle.tables()["scenarios"][1]] == ["L1", "B1"]
    sets = bundle.table("budget-sets").rows
    assert isinstance(sets[0]["created_at"], datetime)
    # The documented layout: 2020-01-01 in microseconds, then the four masses.
    first = struct.unpack_from("<q4d", bundle.file(f"budgets/{sets[0]['sha256']}.bin"))
    assert first == (1_577_836_800_000_000, 19, 30, 0, 0)
    assert sealed.sha256 == hashlib.sha256(sealed.data).hexdigest()


def test_freezing_takes_the_past_and_refuses_stale_results(alpha):
    compute_all(alpha)
    transaction.get_connection().check_constraints()
    before = audit.head().position
    load_text("scenarios", SCENARIOS.replace("0.01", "0.02"), name="later.csv")
    transaction.get_connection().check_constraints()
    assert freeze(installation=alpha, position=before).figures["indexes"][0]["expected_t_per_year"] == pytest.approx(5)
    assert current_figures(alpha) is None
    with pytest.raises(BundleError, match="not current"):
        freeze(installation=alpha, position=audit.head().position)


def test_a_report_of_another_state_is_not_sealed(frozen, report):
    with pytest.raises(BundleError, match="audit position"):
        seal(frozen=frozen, report=SimpleNamespace(**vars(report) | {"head": audit.Head(0, "")}), details={})


def test_one_changed_byte_anywhere_is_caught(sealed, monkeypatch):
    """Every byte of one local header, of one directory entry and of the end record, and seeded ones all over."""
    monkeypatch.setattr("reports.bundle.verifying.pdf_fault", lambda *_: "")  # Slow, and could only add findings.
    monkeypatch.setattr("reports.bundle.verifying.Recomputation.run", lambda _: None)
    data, chance = sealed.data, random.Random(7)
    assert not findings(data)
    directory = struct.unpack("<L", data[-6:-2])[0]
    places = [*range(110), *range(directory, directory + 130), *range(len(data) - 22, len(data))]
    places += chance.sample(range(len(data)), 400) + chance.sample(range(directory, len(data)), 300)
    assert [at for at in places if not findings(flipped(data, at, chance.randrange(1, 256)))] == []


def test_the_altered_part_is_named(sealed):
    parts, chance = parts_of(sealed.data), random.Random(7)
    for name, part in parts.items():
        for _ in range(5):
            at, mask = chance.randrange(len(part)), chance.randrange(1, 256)
            in_place = flipped(sealed.data, sealed.data.index(name.encode() + part) + len(name) + at, mask)
            assert f"Altered: {name}" in findings(in_place)
            assert name in findings(archive.pack(parts | {name: flipped(part, at, mask)}))  # With a mended CRC.


def test_missing_added_and_repacked(sealed):
    parts = parts_of(sealed.data)
    assert findings(zipped(parts.items())) == findings(sealed.data + b"\0") == REPACKED
    assert findings(archive.pack(parts | {"note.txt": b""})) == "Added: 'note.txt' is not in the manifest."
    for name in parts:
        assert f"Missing: {name}" in findings(archive.pack({each: parts[each] for each in parts if each != name}))


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_files_that_are_no_bundle_get_a_reason(sealed, monkeypatch):
    parts = parts_of(sealed.data)
    newer = parts["manifest.json"].replace(b'"format_version": 1', b'"format_version": 2')
    for message, data in {
        "no ZIP archive": b"",
        "cut short": sealed.data[: len(sealed.data) // 2],
        "format version 2": archive.pack(parts | {"manifest.json": newer}),
        "not valid JSON": archive.pack({"manifest.json": b"[" * 100_000}),
        "not the manifest": archive.pack({"manifest.json": b"[]"}),
        "two parts named 'figures.json'": zipped([*parts.items(), ("figures.json", b"{}")]),
        "leads out of the bundle": zipped([*parts.items(), ("tables/../../x", b"")]),
        "200 times its size": zipped([("manifest.json", bytes(2**22))]),
    }.items():
        assert message in findings(data)
    monkeypatch.setattr(archive, "MAX_PARTS", 5)
    assert "5 parts at most" in findings(sealed.data)
    monkeypatch.setattr(archive, "MAX_BYTES", 1000)
    assert "MiB at most" in findings(sealed.data)


@pytest.mark.parametrize(
    ("path", "old", "new", "message"),
    [
        ("figures.json", ":5.0,", ":0.5,", "figures.json, indexes [no / released] expected_t_per_year is 0.5"),
        ("figures.json", "breached", "met", "figures.json, verdicts [Own limit] outcome is 'met'"),
        (RISK, '"expected_t_per_year":5.0', '"expected_t_per_year":0.5', f"in {RISK}, indexes [all / no / released]"),
        (RISK, '"method_version":"1"', '"method_version":"99"', 'method version "99"'),
        (RISK, '"scenarios"', '"others"', "malformed"),
        ("tables/scenarios.json", ",0.002,", ",0.2,", "B1 frequency_per_year is 0.002, and the inputs give 0.2"),
        ("tables/risk-indexes.json", ",5.0,", ",0.5,", "in tables/risk-indexes.json"),
        ("tables/risk-curves.json", ",2000.0,", ",200.0,", "in tables/risk-curves.json"),
        ("tables/verdicts.json", '"breached"', '"met"', "in tables/verdicts.json"),
        ("results/escalation.json", '"probability":', '"probability":0.5,"was":', "in results/escalation.json"),
    ],
)
def test_figures_that_do_not_follow_are_caught_though_signed(frozen, report, other_key, path, old, new, message):
    other_key()
    assert old.encode() in frozen.files[path]
    files = frozen.files | {path: frozen.files[path].replace(old.encode(), new.encode())}
    found = verify_bundle(seal(frozen=replace(frozen, files=files), report=report, details={}).data)
    assert found.intact
    assert message in "\n".join(found.findings)


def test_another_key_is_refused_only_if_a_signer_is_named(sealed, frozen, report, other_key):
    other_key()
    data = seal(frozen=frozen, report=report, details={}).data
    assert not findings(data)
    assert "Another signer" in verify_bundle(data, signer=sealed.signer_fingerprint).findings[0]
    spelled = "SHA256 Fingerprint=" + bytes.fromhex(sealed.signer_fingerprint).hex(":").upper()
    assert parse_fingerprint(spelled) == sealed.signer_fingerprint
    for short in ("", sealed.signer_fingerprint[:12]):
        with pytest.raises(InputError, match="64 hexadecimal"):
            verify_bundle(data, signer=short)


def test_the_pdf_is_signed_whole_and_keeps_its_metadata(sealed, report, other_key):
    certificate, pdf = keys.signer().certificates[0], sealed.signed_pdf
    assert pdf.startswith(report.pdf)
    before, after = (pypdf.PdfReader(io.BytesIO(each)) for each in (report.pdf, pdf))
    assert after.metadata == before.metadata
    assert after.root_object["/Metadata"].get_data() == before.root_object["/Metadata"].get_data()
    assert pdf_fault(pdf, certificate) == ""
    assert pdf_fault(report.pdf, certificate) == "is not signed"
    assert pdf_fault(flipped(pdf, 11, 1), certificate) == "was changed after it was signed"
    other_key()
    assert "another key" in pdf_fault(sign_pdf(report.pdf, keys.signer()), certificate)


def test_the_key_is_private_and_lasts_and_a_bad_one_is_explained(sealed, other_key, monkeypatch, tmp_path):
    call_command("signer", stdout=(out := io.StringIO()), stderr=io.StringIO())
    assert out.getvalue().strip() == sealed.signer_fingerprint
    assert stat.S_IMODE(keys.key_file().stat().st_mode) == 0o600
    assert b"PRIVATE KEY" not in sealed.data
    other_key(days_left=-1)
    with pytest.raises(InputError, match="valid only from"):
        keys.signer()
    monkeypatch.delenv(keys.PASSWORD_VARIABLE)
    with pytest.raises(InputError, match=keys.PASSWORD_VARIABLE):
        keys.signer()
    monkeypatch.setenv(keys.VARIABLE, str(tmp_path / "mistyped.pem"))
    with pytest.raises(InputError, match="No such file"):
        keys.signer()


def test_plain_verify_misses_no_stored_bundle(alpha):
    authority = make_organisation("Sea Authority", "authority")
    submission = Submission.objects.create(
        installation=alpha, operator=alpha.operator, authority=authority, year=2026, prepared_by=make_user()
    )
    checksums = {"bundle_sha256": "0" * 64, "pdf_sha256": blobs.keep(b"a PDF")}
    FrozenSubmission.objects.create(submission=submission, position=1, **checksums)
    transaction.get_connection().check_constraints()
    with pytest.raises(InputError, match="does not verify: 1 finding"):
        call_command("verify", stdout=(out := io.StringIO()))
    assert f"The bundle of submission {submission.pk} (000000000000) is missing." in out.getvalue()


@pytest.mark.thorough
def test_the_command_needs_no_register(sealed, tmp_path):
    (file := tmp_path / "alpha.zip").write_bytes(sealed.data)
    done = run_command("verify", file, env={"RISKREGISTER_HOME": str(tmp_path / "empty")})
    assert (done.returncode, done.stderr) == (0, "")
    assert [line.split()[1] for line in done.stdout.splitlines() if line.startswith("Fingerprint")] == [
        sealed.signer_fingerprint
    ]
    assert "proves nothing until you compare" in done.stdout
    assert not (tmp_path / "empty").exists()
    file.write_bytes(archive.pack(parts_of(sealed.data) | {"figures.json": json.dumps({}).encode()}))
    with pytest.raises(InputError, match="does not verify: 1 finding"):
        call_command("verify", str(file), stdout=(out := io.StringIO()))
    assert "Altered: figures.json" in out.getvalue()
