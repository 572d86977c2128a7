"""What Jupyter shows, as IPython's own formatter finds it."""

import re
from base64 import b64decode

from IPython.core.formatters import DisplayFormatter

from msrcpsp_bench import Instance, Schedule, generate, load_instance, solve, solve_front, validate
from msrcpsp_bench.plots import plot_gantt
from msrcpsp_solvers import traits
from msrcpsp_validator.records import record_for
from tests.plots.drawings import SMALL

NAME = "<script>alert(1)</script>"


def shown(value, kind="text/html"):
    return DisplayFormatter().format(value)[0][kind]


def picture(html):
    return b64decode(re.search('base64,([^"]*)', html)[1]).decode()


def first_capable(instance, objective=None, budget=None, rng=None):
    choice = {task.id: instance.capable(task)[0].id for task in instance.tasks}
    return Schedule.from_assignment(instance, choice)


def values(instance):
    schedule = first_capable(instance)
    at_once = Schedule((task, resource, 0) for task, resource, _ in schedule)
    return {
        "instance": instance,
        "schedule": schedule,
        "feasible": validate(instance, schedule),
        "infeasible": validate(instance, at_once),
        "result": solve(instance, first_capable),
        "front": solve_front(instance, first_capable),
    }


def test_each_value_shows_its_figures():
    made = values(SMALL)
    html = {name: shown(value) for name, value in made.items()}
    duration = made["result"].duration
    assert "10 tasks, 3 resources" in html["instance"]
    assert all(f"{task} at {start}" in html["schedule"] for task, _, start in made["schedule"])
    assert f"feasible; duration (makespan) {duration} hours" in html["feasible"]
    assert made["infeasible"].violations[0].message in html["infeasible"]
    assert picture(html["result"]) == shown(plot_gantt(SMALL, made["schedule"]), "image/svg+xml")
    assert f"{duration} hours" in html["front"]
    assert "first_capable" in picture(html["front"])


def test_names_and_notes_stay_text():
    made = values(Instance(SMALL.tasks, SMALL.resources, NAME, [NAME]))
    del made["schedule"]
    for html in map(shown, made.values()):
        assert ("&lt;script&gt;" in html, "<script" in html) == (True, False)


def test_huge_values_are_cut_short():
    for value in values(generate(1500, 150, 500, 5, name="x" * 10_000)).values():
        assert len(shown(value)) < 10_000


def test_teams_show_no_cost():
    instance = load_instance("team_10")
    result = solve(instance, traits(teams=True)(lambda *_: record_for(instance).schedule))
    for html in map(shown, (instance, result, validate(instance, result.schedule))):
        assert "team_10" in html
        assert not re.search("cost|salary", html.partition("<img")[0])


def test_five_objectives_show_their_matrix():
    html = shown(solve_front("sample_10", first_capable, objective="five"))
    assert "in five objectives" in html
    assert "Resource use" in picture(html)
