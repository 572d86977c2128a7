"""The generators, and what `instances generate -o` may replace."""

import pytest

from msrcpsp_instances import (
    InputError,
    format_instance,
    generate,
    generate_family,
    generate_rcpsp,
    generate_teams,
    load_instance,
    load_set,
    parse_instance,
)
from msrcpsp_instances.facts import counts_of
from msrcpsp_instances.generator import FAMILIES


def test_the_samples_are_what_the_generators_make():
    for sample in load_set("sample"):
        assert (generate(*counts_of(sample).values(), seed=1), sample.notes) == (sample, ())
    counts = [(10, 5, 8, 3), (20, 10, 24, 4), (40, 16, 50, 4)]
    teams, with_levels = load_set("sample-teams"), load_set("sample-levels")
    assert teams == [generate_teams(*four, seed=1) for four in counts]
    assert with_levels == [generate_teams(*four, seed=1, levels=3) for four in counts[:2]]
    assert [sample.basic for sample in with_levels] == teams[:2]
    counts = [(10, 12, 8, 2), (30, 48, 40, 4)]
    assert load_set("sample-psplib") == [generate_rcpsp(*four, seed=1) for four in counts]


@pytest.mark.parametrize("counts", [(1, 1, 0, 1), (8, 1, 28, 12), (40, 30, 100, 2)])
def test_the_generator_keeps_its_counts_and_follows_its_seed(counts):
    assert tuple(counts_of(generate(*counts)).values()) == counts
    assert generate(*counts, seed=3) == generate(*counts, seed=3) != generate(*counts, seed=4)


@pytest.mark.parametrize("counts", [(1, 1, 0, 1), (8, 2, 28, 12), (200, 100, 400, 4)])
def test_the_team_generator_keeps_its_counts_between_a_first_and_a_last_task(counts):
    instance = generate_teams(*counts)
    first, *work, last = instance.tasks
    relations = sum(p != first.id for task in work for p in task.predecessors)
    _, resources, _, types = counts_of(instance).values()
    assert (len(work), resources, relations, types) == counts
    assert (first.duration, last.duration) == (0, 0)
    assert all(task.predecessors and instance.successors(task) for task in work)
    assert parse_instance(format_instance(instance)) == instance


def test_the_team_generator_follows_its_seed_and_its_largest_team():
    instance = generate_teams(30, 20, 10, 4, seed=3, largest_team=2)
    assert max(len(task.skills) for task in instance.tasks) == 2
    assert instance == generate_teams(30, 20, 10, 4, seed=3, largest_team=2)
    assert instance != generate_teams(30, 20, 10, 4, seed=4, largest_team=2)
    with pytest.raises(InputError, match="largest team must be 1 to 20"):
        generate_teams(30, 20, 10, 4, largest_team=21)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("counts", [(1, 1, 1), (23, 4, 12)])
def test_a_family_keeps_its_counts_and_follows_its_seed(family, counts):
    instance = generate_family(family, *counts, seed=1)
    types = {skill.type for resource in instance.resources for skill in resource.skills}
    assert (len(instance.tasks), len(instance.resources), len(types)) == counts
    assert instance == generate_family(family, *counts, seed=1) != generate_family(family, *counts)
    assert parse_instance(format_instance(instance)) == instance


def test_each_family_has_its_shape():
    def before(family, tasks, **more):
        return [task.predecessors for task in generate_family(family, tasks, **more).tasks]

    assert before("layers", 5, width=2) == [(), (), (1, 2), (1, 2), (3, 4)]
    assert before("chains", 5, width=2) == [(), (1,), (), (3,), (4,)]
    assert before("dense", 6, width=3)[3:] == [(1, 2, 3), (2, 3, 4), (3, 4, 5)]
    assert all(t.duration >= 300 and not t.predecessors for t in generate_family("few-big").tasks)
    assert sorted(r.salary for r in generate_family("some-zero").resources) == [0, 0, 0, 0, 80, 80]
    assert len(generate_family("wide").resources) == 2000


@pytest.mark.parametrize(
    ("family", "options", "cause"),
    [
        ("layer", {}, "no family .*layers"),
        ("wide", {"width": 3}, "has no width"),
        ("chains", {"width": 0}, "must be 1 to 120"),
        ("layers", {"tasks": 100_000, "width": 100}, "limit of 5,000,000"),
    ],
)
def test_a_family_refuses_what_it_cannot_make(family, options, cause):
    with pytest.raises(InputError, match=cause):
        generate_family(family, **options)


@pytest.mark.parametrize("options", ["", "--seed 2024", "--family chains", "--teams"])
def test_a_generated_file_is_replaced_and_an_edited_one_is_kept(msrcpsp, tmp_path, options):
    name = "a.dzn" if options == "--teams" else "a.def"
    file = tmp_path / name
    first = ("instances", "generate", "--tasks", 12, *options.split(), "-o", file)
    second = (*first, "--seed", 5, "--tasks", 9)
    assert [msrcpsp(*words).returncode for words in (first, second, first)] == [0, 0, 0]
    instance = load_instance(file)
    assert instance.notes == ()
    task = instance.tasks[1]
    old = f"\n{task.id}\t{task.duration}\t" if name == "a.def" else f"dur = [0,{task.duration},"
    file.write_bytes(file.read_bytes().replace(old.encode(), f"{old[:-1]}0{old[-1]}".encode()))
    edited = load_instance(file)
    assert edited != instance
    done = msrcpsp(*second)
    # An edited .def file could be an earlier release's output, so it gives way to a copy.
    kept = tmp_path / f"{name}.kept-1" if name == "a.def" else file
    assert (done.returncode, load_instance(kept)) == (2 if kept == file else 0, edited)
    assert msrcpsp(*second, "--replace").returncode == 0
    assert load_instance(file) != edited


@pytest.mark.parametrize(
    ("words", "name", "made"),
    [
        ("--resources 3 --seed 7", "a.def", generate(8, 3, 4, 9, 7)),
        ("--levels 5", "a.msrcp", generate_teams(8, 10, 4, 4, levels=5)),
        ("--rcpsp", "a.sm", generate_rcpsp(8, 48, 4, 4)),
        ("--rcpsp", "a.rcp", generate_rcpsp(8, 48, 4, 4)),
    ],
)
def test_the_command_prints_or_writes_the_instance(msrcpsp, tmp_path, words, name, made):
    words, file = ("instances", "generate", "--tasks", 8, *words.split()), tmp_path / name
    assert msrcpsp(*words, "-o", file).returncode == 0
    written = load_instance(file, levels=True)
    assert written == made == parse_instance(msrcpsp(*words).stdout, levels=True)
    assert (written.format, load_instance(file)) == (file.suffix, made.basic)
    assert made.capacities == (dict.fromkeys([1, 2, 3, 4], 12) if "--rcpsp" in words else None)
    assert "not in it" in msrcpsp("instances", "show", file).stdout


@pytest.mark.parametrize(
    ("words", "error"), [("--teams", "written as .dzn"), ("--tasks 12 --relations 67", "0 to 66")]
)
def test_the_command_refuses_a_wrong_format_or_count(msrcpsp, tmp_path, words, error):
    done = msrcpsp("instances", "generate", *words.split(), "-o", tmp_path / "a.def")
    assert (done.returncode, error in done.stderr) == (2, True)
