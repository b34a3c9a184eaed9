"""Every table that a calculation really reads is declared, or excused with a reason."""

from barriers.networks.models import Finding
from core import calculations
from tests.contract import reads


def test_what_a_calculation_reads_is_declared(whole_register):
    found = reads.all_reads(computing=True)
    undeclared = "\n".join(reads.undeclared(found))
    assert not undeclared, f"Add each to `watches`, or with the reason to `unwatched`:\n{undeclared}"
    for declared in calculations.calculations():
        assert found[declared.name], declared.name
        for model, why in declared.unwatched.items():
            assert why and model in found[declared.name], f"{declared.name} needs no excuse for {model.__name__}."


def test_a_forgotten_table_or_result_is_noticed(whole_register, without_watch):
    without_watch("network-marginals", Finding)
    without_watch("expected-cost", "risk-indexes")
    found = reads.undeclared(reads.all_reads(computing=False))
    assert found == ["expected-cost reads risk-indexes", "network-marginals reads Finding"]
