import itertools

import numpy as np
import pytest

from riskcalc.networks import Evidence, Network, NetworkError, Node, check_solvable, marginals, read, sampled_marginal
from riskregister.validation import published
from tests.riskcalc.networks.support import YES_NO, assert_margins, joint, margin, pair, random_network, weighted

MIXES = ["", "hard hard", "likelihood likelihood", "soft", "soft soft soft", "hard likelihood soft soft"]


def hard(node, state="yes"):
    return Evidence(node, "hard", {state: 1})


def soft(node, yes):
    return Evidence(node, "soft", {"yes": yes})


@pytest.fixture
def asia(shared_data):
    return read((shared_data / "networks" / "asia.bif").read_bytes())[0]


@pytest.mark.parametrize("seed", range(20))
def test_marginals_match_enumeration(seed):
    network, rng = random_network(seed), np.random.default_rng(seed)
    prior = joint(network)
    for mix in MIXES:
        # Weighting the joint gives the answer. A soft finding then states the margin that its weights led to:
        # only one distribution of that product form has those margins.
        cases, findings = prior, []
        for axis, kind in enumerate(mix.split()):
            size = cases.shape[axis]
            weights = np.eye(size)[rng.choice(size, p=margin(cases, axis))] if kind == "hard" else rng.random(size)
            cases = weighted(cases, axis, weights)
            findings.append((axis, network.nodes[axis], kind, weights))
        evidence = [
            Evidence(node.name, kind, dict(zip(node.states, margin(cases, axis) if kind == "soft" else w, strict=True)))
            for axis, node, kind, w in findings
        ]
        assert_margins(marginals(network, evidence), network, cases)
        assert_margins(marginals(network, evidence[::-1]), network, cases)


def test_asia(asia):
    assert marginals(asia)["dysp"][0] == pytest.approx(published.ASIA_DYSP, abs=1e-7)
    assert marginals(asia)["xray"][0] == pytest.approx(published.ASIA_XRAY, abs=1e-8)
    assert marginals(asia, [hard("xray"), hard("dysp")])["lung"][0] == pytest.approx(
        published.ASIA_LUNG_GIVEN_BOTH, abs=1e-7
    )


def test_likelihood_evidence_is_not_a_new_pfd():
    weights = {"yes": 0.0234, "no": 0.9766}
    assert marginals(pair(0.01), [Evidence("leak", "likelihood", weights)])["leak"][0] == pytest.approx(2.4e-4, 0.01)
    assert marginals(pair(0.5), [Evidence("leak", "likelihood", weights)])["leak"][0] == pytest.approx(0.0234)
    assert marginals(pair(0.01), [Evidence("leak", "soft", weights)])["leak"][0] == pytest.approx(0.0234)


@pytest.mark.parametrize(("leak", "alarm"), [(0.3, 0.6), (1e-12, 0.5), (1e-9, 1e-15), (1, 0.2), (0.5, 0.5001)])
def test_soft_findings_on_closely_tied_nodes_all_hold(leak, alarm):
    network = pair(rows=[[1 - 1e-9, 1e-9], [1e-9, 1 - 1e-9]])
    found = marginals(network, [soft("leak", leak), soft("alarm", alarm)])
    assert (found["leak"][0], found["alarm"][0]) == pytest.approx((leak, alarm), rel=1e-8, abs=0)


def test_soft_findings_at_the_edge_of_the_possible(asia):
    found = marginals(asia, [soft("lung", 0.3), soft("either", 0.3)])
    assert found["tub"][0] == pytest.approx(0.3 * 0.0104, abs=1e-8)  # No room is left for tuberculosis alone.


@pytest.mark.parametrize(
    ("evidence", "message"),
    [
        ([hard("lung"), hard("either", "no"), hard("xray")], "'either' cannot be 'no', given the findings on 'lung'"),
        ([hard("lung"), hard("lung", "no")], "'lung' contradict each other"),
        ([hard("lung"), soft("either", 0.5)], "impossible: it gives 0.5 to state 'no'"),
        ([soft("lung", 0.5), soft("either", 0.4)], "'lung', 'either' is impossible"),
        ([soft("lung", 0.5), soft("either", 0.49999)], "'lung', 'either' is impossible"),
        ([soft("lung", 1), soft("either", 0)], "impossible"),
        ([soft("lung", 0.5), soft("lung", 0.4)], "two different soft findings"),
        ([hard("lungs")], "Did you mean 'lung'"),
        ([hard("lung", "YES")], "Did you mean 'yes'"),
        ([Evidence("lung", "hard", {"yes": 0.7})], "exactly one state with weight 1"),
        ([Evidence("lung", "hard", {"yes": 1, "no": 1})], "exactly one state with weight 1"),
        ([Evidence("lung", "likelihood", {"yes": 0.7})], "Add 'no'"),
        ([Evidence("lung", "likelihood", {"yes": 0, "no": 0})], "every weight is 0"),
        ([Evidence("lung", "likelihood", {"yes": -1, "no": 1})], "0 or more"),
        ([Evidence("lung", "soft", {"yes": 0.7, "no": 0.7})], "add up to 1.4"),
        ([soft("lung", np.nan)], "0 or more"),
        ([Evidence("lung", "virtual", {"yes": 1})], "not a kind of evidence"),
    ],
)
def test_bad_evidence_names_its_cause(asia, evidence, message):
    with pytest.raises(NetworkError, match=message):
        marginals(asia, evidence)


def test_evidence_too_rare_for_a_float_is_not_impossible():
    rows = [[1e-200, 1], [1e-100, 1]]
    signs = [Node(f"sign{n}", YES_NO, ("leak",), rows if n < 5 else rows[::-1]) for n in range(10)]
    network = Network((*pair(0.25).nodes, *signs))
    assert marginals(network, [hard(sign.name) for sign in signs])["leak"] == pytest.approx([0.25, 0.75], abs=1e-10)


def test_a_network_too_large_to_solve_is_refused():
    roots = [Node(f"r{n}", YES_NO, (), [0.5, 0.5]) for n in range(28)]
    ties = [
        Node(a.name + b.name, YES_NO, (a.name, b.name), np.full((2, 2, 2), 0.5))
        for a, b in itertools.combinations(roots, 2)
    ]
    for solve in (marginals, check_solvable):
        with pytest.raises(NetworkError, match="too large to solve"):
            solve(Network((*roots, *ties)))


@pytest.mark.parametrize("seed", range(6))
def test_sampled_marginals_match_enumeration(seed, monkeypatch):
    monkeypatch.setattr("riskcalc.networks.inference._BATCH_ENTRIES", 60)
    network, rng = random_network(seed), np.random.default_rng(seed)
    tables = {n.name: rng.dirichlet(np.ones(len(n.states)), (3, *n.table.shape[:-1])) for n in network.nodes[:3]}
    joints = [joint(network.with_tables({name: table[i] for name, table in tables.items()})) for i in range(3)]
    for axis, node in enumerate(network.nodes):
        expected = [margin(cases, axis) for cases in joints]
        np.testing.assert_allclose(sampled_marginal(network, node.name, tables), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"leak": [[0.5, 0.5], [0.5, 0.6]]}, "'leak', sample 2: the probabilities add up to 1.1"),
        ({"leak": [0.5, 0.5]}, "axis of one or more samples"),
        ({"leak": [[0.5, 0.5]], "alarm": [np.eye(2)] * 2}, "same number of samples"),
    ],
)
def test_bad_samples_are_refused(tables, message):
    with pytest.raises(NetworkError, match=message):
        sampled_marginal(pair(), "alarm", tables)
