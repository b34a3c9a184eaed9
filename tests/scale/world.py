"""A small register in which several installations have every kind of quick result."""

from core import calculations
from core.calculations.confirming import confirm
from tests.factories import load_text


def add_installations(names):
    def each(*lines):
        return "".join(f"{name},{line}\n" for name in names for line in lines)

    load_text("installations", "name,operator,kind,latitude,longitude\n" + each("Alpha Energy,FPSO,58,1"))
    load_text("barrier-tests", "installation,element,year,tests,failures\n" + each("Valve,2020,50,1", "Pump,2020,9,0"))
    load_text(
        "scenarios",
        "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year,frequency_source,"
        "frequency_of\n"
        + each("S1,leak,Statfjord C,topside,240,10,0.5,,", "S2,hose,Statfjord C,topside,24,1,0,barriers,0.1; Valve"),
    )
    load_text(
        "oil-budgets",
        "installation,scenario,start,response,surface_t,water_column_t,coastline_t,seafloor_t\n"
        + each(*(f"S1,2020-01-0{day},no,{day},{10 - day},1,0" for day in range(1, 5))),
    )
    load_text("control-options", "installation,name,annual_cost_usd,frequency_factor\n" + each("Inspect,1000,0.5"))


def add_shared_records():
    load_text("sea-areas", 'name,outline\nBox,"POLYGON ((0 50, 9 50, 9 60, 0 60, 0 50))"\n')
    load_text(
        "accidents",
        "id,year,date,location,type,latitude,longitude\n"
        + "".join(f"A{n},{2015 + n},{2015 + n}-03-01,open_sea,grounding,55,{n + 1}\n" for n in range(6)),
    )
    load_text(
        "criteria",
        "organisation,name,kind,compartment,response,limit\nAlpha Energy,Release,expected_mass,released,no,10\n",
    )


def settle():
    assert calculations.recompute() == []
    confirm()
