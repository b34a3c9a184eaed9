import random

import numpy as np
import pytest

from riskcalc.networks import FORMATS, Evidence, Network, NetworkError, Node, marginals, read, write
from riskregister.validation import published
from tests.riskcalc.networks.support import assert_margins, joint, pair, random_network

SHARED = {
    "Brain_Tumor.xdsl": 6,
    "alarm.bif": 37,
    "asia.bif": 8,
    "asia.net": 8,
    "benefits.xdsl": 14,
    "hailfinder.bif": 56,
    "sachs.bif": 11,
}
XDSL = """<smile version="1.0" id="Fire"><nodes>
<cpt id="size"><state id="s"/><state id="m"/><state id="l"/><probabilities>.7 .2 .1</probabilities></cpt>
<cpt id="gas"><state id="yes"/><state id="no"/><probabilities>.4 .6</probabilities></cpt>
<cpt id="fire"><state id="yes"/><state id="no"/><parents>size gas</parents>
  <probabilities>.01 .99 .02 .98 .1 .9 .2 .8 .5 .5 .9 .1</probabilities></cpt>
<deterministic id="jet"><state id="yes"/><state id="no"/><parents>gas size</parents>
  <resultingstates>no yes yes no no no</resultingstates></deterministic>
</nodes></smile>"""
BIF = """/* Two nodes. */ network "Two nodes" { property "by = editor"; }
variable size { type discrete [3] { <5, 5-12, very large }; property position = (1, 2); } // Unquoted names.
variable "on fire" { type discrete[2] { "yes" "no" }; }
probability (size) { table .7, 2e-1, .1; }
probability ("on fire" | size) { %s }"""


def odd_network():
    names = ["Leak size", "Leak_size", "Leak  size", 'Brønn "A" <&> \\', "2nd; {x} % // /*", "table", "油", " a\r\nb "]
    states = ("< 5 kg/s", "> 5 kg/s", "1", "default", 'a "b", c')
    rng = np.random.default_rng(0)
    nodes = [
        Node(name, states, tuple(names[:n][-2:]), rng.dirichlet(np.ones(5), [5] * min(n, 2)), name * (n % 2), names[-n])
        for n, name in enumerate(names)
    ]
    return Network(tuple(nodes), "Odd names")


def assert_survives(network, format):
    back, notes = read(write(network, format), "wrong.txt")
    assert (set(back.nodes), back.name, notes) == (set(network.nodes), network.name, [])


@pytest.mark.parametrize(("name", "count"), SHARED.items())
def test_public_files_load_and_survive_each_format(shared_data, name, count):
    network, _ = read((shared_data / "networks" / name).read_bytes(), name)
    assert len(marginals(network)) == count
    if count < 10:
        assert_margins(marginals(network), network, joint(network))
    for format in FORMATS:
        assert_survives(network, format)


def test_asia_as_net(shared_data):
    network, _ = read((shared_data / "networks" / "asia.net").read_bytes())
    assert network.node("D").label == "Dyspnoea?"
    assert marginals(network)["D"][0] == pytest.approx(published.ASIA_DYSP, abs=1e-7)


def test_xdsl_has_the_last_parent_varying_fastest():
    network, notes = read(XDSL.encode())
    fire = 0.7 * (0.4 * 0.01 + 0.6 * 0.02) + 0.2 * (0.4 * 0.1 + 0.6 * 0.2) + 0.1 * (0.4 * 0.5 + 0.6 * 0.9)
    assert marginals(network)["fire"][0] == pytest.approx(fire, abs=1e-12)
    assert marginals(network)["jet"][0] == pytest.approx(0.4 * 0.3, abs=1e-12)
    assert "Deterministic" in notes[0]
    assert_margins(marginals(network), network, joint(network))


@pytest.mark.parametrize(
    "rows",
    [
        "(very large) .4, .6; (<5) .1, .9; (5-12) .1, .9;",
        "default .1 .9; (very large) .4 .6;",
        "table .1 .1 .4 .9 .9 .6;",
    ],
)
def test_the_spellings_of_a_bif_table(rows):
    network, _ = read((BIF % rows).encode())
    assert network.node("on fire").table.tolist() == [[0.1, 0.9], [0.1, 0.9], [0.4, 0.6]]


@pytest.mark.parametrize("format", FORMATS)
def test_every_digit_and_odd_name_survives(format):
    for network in (odd_network(), *map(random_network, range(5))):
        assert_survives(network, format)


def test_original_names_follow_states_that_another_program_reordered():
    written = write(Network((Node("rate", ("low rate", "high rate"), (), [0.9, 0.1]),)), "bif")
    edited = written.replace(b"low_rate, high_rate", b"high_rate, low_rate")
    assert read(edited)[0].node("rate").states == ("high rate", "low rate")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_encodings_and_line_ends(format, encoding):
    network = Network((Node("well", ("a", "b"), (), [0.1, 0.9], "Brønn – 1"),), "Å")
    assert read(("\n" + write(network, format).decode()).replace("\n", "\r\n").encode(encoding))[0] == network


@pytest.mark.parametrize("format", ["bif", "net", "xmlbif"])
def test_pyagrum_reads_our_files_to_the_same_marginals(format, tmp_path, shared_data):
    pyagrum = pytest.importorskip("pyagrum")
    hailfinder, _ = read((shared_data / "networks" / "hailfinder.bif").read_bytes())
    for network in (random_network(2), hailfinder, odd_network()):
        path = tmp_path / f"network.{format.replace('xmlbif', 'bifxml')}"
        path.write_bytes(write(network, format))
        peer = pyagrum.loadBN(str(path))
        engine, seen = pyagrum.LazyPropagation(peer), network.nodes[-1]
        engine.setEvidence({len(network.nodes) - 1: 0})
        for number, ours in enumerate(marginals(network, [Evidence(seen.name, "hard", {seen.states[0]: 1})]).values()):
            np.testing.assert_allclose(ours, engine.posterior(number).toarray(), atol=1e-6)  # It parses to float32.


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("name,state\n", "not a BIF, XDSL, NET or XMLBIF"),
        (BIF % "(<5) .1 .9;", r"'on fire', row \(size = 5-12\) is missing"),
        (BIF % "(<5) .1 .9; (<5) .2 .8;", "given twice"),
        (BIF % "(very larg) .1 .9;", "Did you mean 'very large'"),
        (BIF % "default 0,1 0,9;", "needs 2 probabilities, written like 0.25"),
        (BIF % "default .1 x;", "'x', is not a number"),
        (BIF % "", "'on fire' has no table"),
        (BIF % "default .1 .9", "Line 5: expected ';'"),
        (BIF % "/* open", "never closed"),
        ("variable x { type continuous; }", "'x' is of the unsupported type 'continuous'"),
        ("net {} continuous node x {}", "'x' is of the unsupported type 'continuous'"),
        ("net {} decision x {}", "'x' is of the unsupported type 'decision'"),
        ('node x {states=("a");} potential (x) {model_data=(1);}', "unsupported type 'expression'"),
        ('<BIF><NETWORK><VARIABLE TYPE="utility"><NAME>x</NAME></VARIABLE></NETWORK></BIF>', "type 'utility'"),
        *[(XDSL.replace("deterministic", kind), f"'jet' .* '{kind}'") for kind in ("noisymax", "decision", "equation")],
        (XDSL.replace("</nodes>", "</nodes><dynamic/>"), "dynamic network"),
        (XDSL.replace(".2 .8", ".2 .9"), r"row \(size = m, gas = no\)"),
        ('<!DOCTYPE smile [<!ENTITY a "b">]>' + XDSL, "Entities are not expanded"),
        ('<!DOCTYPE smile [<!ENTITY a SYSTEM "other.xml">]>' + XDSL, "Entities are not expanded"),
        ("<smile>" * 60, "nested too deeply"),
        (XDSL[:-3], "Line 8: the XML is damaged"),
    ],
)
def test_a_bad_file_names_its_cause(text, message):
    with pytest.raises(NetworkError, match=message):
        read(text.encode())


def test_a_doctype_without_entities_may_stand():
    doctype = b"?><!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]>"
    assert read(write(pair(), "xmlbif").replace(b"?>", doctype))[0].nodes == pair().nodes


@pytest.mark.parametrize("format", FORMATS)
def test_damaged_files_load_or_raise_a_network_error(format):
    rng = random.Random(format)
    labelled = Node("odd name", ("a b", "c"), (), [0.5, 0.5], "Label", "Note")
    clean = write(Network((*random_network(3, 3).nodes, labelled)), format)
    pieces = [b"", b"nan", b"-", b"1e999", b"\xff", b"\0", b"/*", *(bytes([sign]) for sign in b'(){}[]<>|;,"%&\\ 0')]
    refused = 0
    for _ in range(600):
        data = bytearray(clean)
        for _ in range(rng.randint(1, 2)):
            at, other = rng.randrange(len(data)), rng.randrange(len(clean))
            data[at : at + rng.choice([0, 1, 5, 40])] = rng.choice([*pieces, clean[other : other + 30]])
        try:
            network, _ = read(bytes(data))
        except NetworkError:
            refused += 1
        else:
            assert all(values.sum() == pytest.approx(1) for values in marginals(network).values())
    assert 0 < refused < 600
