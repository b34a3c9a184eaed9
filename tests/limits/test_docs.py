"""docs/limits.md states the figures that the code enforces."""

import re
from pathlib import Path

from django.conf import settings

from core._background import services as jobs
from core._background import waiting
from core.intake import limits
from core.limits import bodies, rates
from installations.workbook.reading import MAX_SHEETS
from reports.bundle import archive
from reports.review import services as review
from riskcalc.drift import inputs, response_plan
from riskcalc.metocean.netcdf import _dataset, grids, opening, reader, resampling
from riskcalc.networks import elimination, formats, model
from riskcalc.networks.formats import tokens, xmltree
from riskcalc.oils import distillation
from riskcalc.shipping.routes import iwrap
from shipping.traffic import loading as legs
from shipping.traffic import services as traffic
from simulation.coastal import selectors as coastal
from simulation.coastal.tables import MAX_WIND_YEARS
from simulation.metocean.loading import MAX_NETCDF_BYTES
from simulation.single import run
from simulation.studies import models as study
from simulation.studies import setup
from spills.oils.assays import MAX_ADIOS_BYTES

# In the order of the page's rows.
ENFORCED = [
    *([count] for count in rates.PER_MINUTE.values()),
    [jobs.MAX_UNFINISHED_PER_USER, jobs.MAX_UNFINISHED_PER_ORGANISATION],
    [waiting.MAX_WAITING_PER_ORGANISATION, waiting.MAX_WAITING],
    [settings.JOB_TIME_LIMIT_S / 60],
    [bodies.MAX_UPLOAD_BYTES],
    [review.MAX_FILES, review.MAX_FILE_MB * 2**20],
    [settings.DATA_UPLOAD_MAX_MEMORY_SIZE],
    [settings.DATA_UPLOAD_MAX_NUMBER_FIELDS],
    [limits.MAX_FILE_BYTES],
    [limits.MAX_UNPACKED_BYTES, limits.MAX_ZIP_MEMBERS],
    [limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS],
    [limits.MAX_CELL_CHARS, limits.MAX_LINE_CHARS, limits.MAX_ROW_CHARS],
    [limits.MAX_TITLE_ROWS, limits.MAX_TITLE_CELLS],
    [limits.MAX_PROBLEMS],
    [limits.MAX_JSON_DEPTH, limits.MAX_JSON_CONTAINERS],
    [xmltree.MAX_DEPTH, xmltree.MAX_ELEMENTS],
    [limits.MAX_SHAPE_BYTES],
    [limits.MAX_WORKBOOK_MEMORY_BYTES, limits.MAX_WORKBOOK_SECONDS],
    [MAX_ADIOS_BYTES, distillation.MAX_CUTS],
    [legs.MAX_LEGS_A_FILE, traffic.MAX_ROWS_A_LANE, traffic.MAX_ROWS_A_YEAR, iwrap.MAX_ROWS],
    [MAX_SHEETS],
    [archive.MAX_BYTES, archive.MAX_PARTS],
    [MAX_NETCDF_BYTES],
    [opening.MAX_AXIS],
    [resampling.MAX_NODES_READ, grids.MAX_CURVED_NODES],
    [opening.MAX_CHUNK_BYTES],
    [reader.MAX_VALUES_A_BYTE],
    [_dataset.MAX_MEMORY_BYTES],
    [_dataset.LEAST_S, _dataset.MOST_HEADER_S],
    [formats.MAX_FILE_BYTES, tokens.MAX_TOKENS],
    [model.MAX_NODES, model.MAX_STATES, model.MAX_PARENTS],
    [model.MAX_TABLE_ENTRIES],
    [elimination.MAX_CLIQUE_NODES, elimination.MAX_CLIQUE_ENTRIES],
    [study.MAX_STARTS, study.MAX_PARTICLES, study.MAX_CELLS_ACROSS],
    [setup.MAX_RUN_WORK, setup.MAX_SCENARIO_WORK],
    [inputs.MAX_HOURS],
    [inputs.MAX_PARTICLES, run.MAX_PARTICLE_STEPS, run.MAX_KEPT_POSITIONS],
    [coastal.MAX_SCENARIOS, MAX_WIND_YEARS],
    [response_plan.MAX_RESOURCES],
]


def test_the_page_states_the_limits_in_force():
    page, units = (Path(__file__).parents[2] / "docs/limits.md").read_text(), {"": 1, "MB": 2**20, "GB": 2**30}
    rows = (re.findall(r"(\d[\d,.]*) ?([MG]B)?", cell) for cell in re.findall(r"(?m)^\|[^|]+\| (\d[^|]*)\|", page))
    assert [[float(number.replace(",", "")) * units[unit] for number, unit in row] for row in rows] == ENFORCED
