"""A small installation whose indexes can be worked out by hand."""

from core import tables
from core.tables.services import save_record
from tests.factories import SYSTEM, export_rows, load_text

SCENARIO_HEAD = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year\n"
BUDGET_HEAD = "installation,scenario,start,response,surface_t,water_column_t,coastline_t,seafloor_t\n"
# They release 100 t, 1,000 t and 10 t.
SCENARIOS = """Alpha,A,leaks,Statfjord C,subsea,200,12,0.01
Alpha,B,blowouts,Statfjord C,subsea,500,48,0.001
Alpha,C,Leaks,Marine diesel,topside,240,1,0.1
"""
A_WITHOUT = """Alpha,A,2020-01-01,no,10,5,0,1
Alpha,A,2020-01-02,no,30,5,0,1
Alpha,A,2020-01-03,no,30,5,8,1
Alpha,A,2020-01-04,no,50,5,0,1
"""
A_WITH = "".join(f"Alpha,A,2020-01-0{day},yes,{5 * day},6,0,1\n" for day in (1, 2, 3, 4))
B_WITHOUT = "Alpha,B,2020-01-01,no,100,50,200,10\nAlpha,B,2020-01-02,no,300,50,0,10\n"


def load_scenarios(rows=SCENARIOS, **options):
    return load_text("scenarios", SCENARIO_HEAD + rows, **options)


def load_budgets(rows, **options):
    return load_text("oil-budgets", BUDGET_HEAD + rows, **options)


def index(scenario="all", response="no", compartment="surface"):
    """The row of risk-indexes, or None."""
    rows = export_rows("risk-indexes", scenario=scenario, response=response, compartment=compartment)
    assert len(rows) <= 1
    return rows[0] if rows else None


def edit(scenario, **texts):

    save_record(table=tables.table("scenarios"), actor=SYSTEM, pk=scenario.pk, texts=texts)
