"""No module imports itself by way of others. Imports inside functions and for typing count too."""

from graphlib import CycleError, TopologicalSorter

import grimp

from riskregister_compat._shadowing import PACKAGES


def circle(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) - {module} for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_there_is_no_import_circle():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    assert circle(graph) == [], "Move what both need into a module below them."
    graph.add_import(importer="core.text", imported="core.errors")
    assert set(circle(graph)) == {"core.text", "core.errors"}
