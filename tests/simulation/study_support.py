"""A small study off Scotland, which runs on the real drift model."""

from core import calculations, tables
from core.tables.services import save_record
from simulation.metocean.models import MetoceanDataset
from simulation.studies.models import Study
from spills.risk.calculations import RISK_INDEXES
from spills.risk.notices import notices
from tests.factories import SYSTEM, load_text, make_installation

# They release 100 t and 10 t.
SCENARIOS = """installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year,tier
Alpha,A,leaks,Statfjord C,subsea,200,12,0.01,1
Alpha,B,leaks,Statfjord C,topside,240,1,0.1,
"""
STUDY = {"installation": "Alpha", "wind": "Made up", "current": "Made up", "period_start": "2001-01-01"}
STUDY |= {"period_end": "2001-12-31", "starts": 4, "particles": 40, "step_minutes": 60, "reference_days": 2}
STUDY |= {"domain_km": 150, "map_cell_km": 10}


def load_study(**changes):
    values = STUDY | changes
    return load_text("studies", f"{','.join(values)}\n{','.join(map(str, values.values()))}\n")


def make_site(**fields):
    installation = make_installation("Alpha", **fields)
    load_text("scenarios", SCENARIOS)
    load_text("response-plans", "installation,name\nAlpha,Plan\n")
    load_text("response-resources", "installation,plan,tier,name,kind,arrival_h\nAlpha,Plan,1,Skimmer,mechanical,1\n")
    MetoceanDataset.objects.create(name="Made up", kind="generated", wind_mean_m_s=5)
    return installation


def edit_study(**texts):
    save_record(table=tables.table("studies"), actor=SYSTEM, pk=Study.objects.get().pk, texts=texts)


def risk_notices(installation):
    return " ".join(notices(calculations.refresh(RISK_INDEXES, [installation])[installation.pk].result))
