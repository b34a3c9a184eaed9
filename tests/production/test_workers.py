"""Workers and schedulers on each broker, under the restricted role."""

import json

import pytest

from tests.production.support import end, lines, load_site, python, wait_for, wait_for_line
from tests.simulation.study_support import SCENARIOS

EDIT = "UPDATE spills_scenario SET frequency_per_year = %s WHERE code = 'A'"
STUDY = """
from tests.simulation.study_support import *
load_text("response-plans", "installation,name\\nAlpha,Plan\\n")
load_text("response-resources", "installation,plan,tier,name,kind,arrival_h\\nAlpha,Plan,1,Skimmer,mechanical,1\\n")
MetoceanDataset.objects.create(name="Made up", kind="generated", wind_mean_m_s=5)
load_study()
"""
LATEST = """SELECT DISTINCT ON (1, 2) calculation, subject_id, fingerprint, output_json
    FROM core_result ORDER BY 1, 2, id DESC"""
SETTLED = """SELECT position = (SELECT max(position) FROM core_auditseal)
    AND NOT EXISTS (SELECT FROM core_job WHERE requested > handled) FROM core_dispatchcursor"""
WAITING = """SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event IN ('tuple', 'transactionid') AND query ~ 'core_part'"""


@pytest.fixture(scope="module", params=["redis", "rabbitmq"])
def register(request, module_register):
    """With a worker on the default queue, and no scheduler."""
    register = module_register(broker=request.param)
    role = register.restricted
    load_site(register, f"from core import dbroles; dbroles.restrict({role.name!r}, {role.password!r})")
    register.role = role
    register.variables["RISKREGISTER_LOG_FORMAT"] = "json"
    worker = register.start("worker", "--queue", "default", "--concurrency", 1)
    until(register, SETTLED)
    yield register
    try:
        end(worker)
        assert {line["level"] for line in lines(worker)} == {"info"}
        assert not (register.folder / "home").exists()
    finally:
        register.stop()


@pytest.fixture(scope="module")
def single_process(module_register):
    register = module_register()
    load_site(register, f"{STUDY}\nfrom core.calculations import recompute; assert recompute() == []")
    return register.sql(LATEST)


def until(register, sql, expected=True):
    running = [each for each in register.processes if each.poll() is None]
    with register.connect() as session:
        wait_for(lambda: session.execute(sql).fetchone() == (expected,), *running)


def released_t_per_year(register):
    """What is stored, so that nothing is computed by asking."""
    (output,) = (json.loads(row[-1]) for row in register.sql(LATEST) if row[0] == "risk-indexes")
    (whole,) = (
        each for each in output["indexes"] if (each["level"], each["compartment"]) == ("installation", "released")
    )
    return whole["expected_t_per_year"]


def test_an_edit_wakes_a_worker(register):
    file = register.folder / "edit.csv"
    file.write_text(SCENARIOS.replace(",0.01,", ",0.03,"))
    register.run("load", "scenarios", file)
    wait_for(lambda: len(lines(register.processes[0], calculation="risk-indexes", outcome="done")) >= 2)
    until(register, "SELECT count(*) FROM core_result WHERE calculation = 'risk-indexes'", 2)
    assert released_t_per_year(register) == pytest.approx(0.03 * 100 + 0.1 * 10)
    line = lines(register.processes[0], calculation="risk-indexes")[-1]
    assert (line["task"], line["subject"]) == (
        "core.tasks.run_job",
        register.sql("SELECT id FROM installations_installation")[0][0],
    )


def test_a_lost_message_is_sent_again_and_two_schedulers_store_one_result(register, new_register):
    until(register, SETTLED)
    # A dispatch that still waited in the queue would find the edit first. This task comes after any such.
    python(register, "from core.work.queue import send; assert send('reports.tasks.tick_schedules')")
    until(register, "SELECT count(*) FROM riskregister_pulse WHERE task = 'schedules'", 1)
    count = "SELECT count(*) FROM core_result WHERE calculation = 'risk-indexes'"
    ((before,),) = register.sql(count)
    register.sql(EDIT, [0.05])
    # The messages go to another register's queues on the same broker, where our worker must not see them.
    elsewhere = new_register(broker=register.broker, empty=True)
    code = "from core.calculations.dispatch import dispatch; dispatch()"
    python(register, code, RISKREGISTER_BROKER_PREFIX=elsewhere.prefix)
    assert elsewhere.lose_messages() >= 1
    assert register.sql("SELECT FROM core_job WHERE requested > handled AND enqueued_at IS NOT NULL")

    schedulers = [register.start("scheduler") for _ in range(2)]
    for each in schedulers:
        wait_for_line(each, "Scheduling")
    until(register, SETTLED)
    end(*schedulers)
    assert register.sql(count) == [(before + 1,)]
    assert released_t_per_year(register) == pytest.approx(0.05 * 100 + 0.1 * 10)
    assert all(lines(each, message="Stopped") for each in schedulers)


def test_workers_with_separate_homes_share_a_study(register, single_process):
    drifts = [row for row in single_process if row[0].startswith("drift")]
    assert len(drifts) >= 2
    register.sql(EDIT, [0.01])
    python(register, STUDY)
    scheduler = register.start("scheduler")
    until(register, "SELECT count(DISTINCT job_id) FROM core_part", len(drifts))
    # The parts are so short that one worker could do them all. They stay locked until each worker waits on one.
    with register.connect() as session, session.transaction():
        session.execute("SELECT FROM core_part FOR NO KEY UPDATE")
        workers = [
            register.start("worker", "--queue", "simulation", "--concurrency", 1, home=home) for home in ("one", "two")
        ]
        until(register, WAITING, 2)
    until(register, SETTLED)
    end(scheduler, *workers)

    first, second = ({line["part"] for line in lines(each, task="part", outcome="done")} for each in workers)
    assert first and second and not first & second
    assert register.sql(LATEST) == single_process
