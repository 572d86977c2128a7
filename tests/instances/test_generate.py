"""The team generator, the hard families, and what `instances generate -o` may replace."""

import pytest

from msrcpsp_instances import (
    InputError,
    format_instance,
    generate_family,
    generate_rcpsp,
    generate_teams,
    load_instance,
    load_set,
    parse_instance,
)
from msrcpsp_instances.generator import FAMILIES


def test_the_team_samples_are_what_the_generator_makes():
    counts = [(10, 5, 8, 3), (20, 10, 24, 4), (40, 16, 50, 4)]
    assert load_set("sample-teams") == [generate_teams(*four, seed=1) for four in counts]


@pytest.mark.parametrize("counts", [(1, 1, 0, 1), (8, 2, 28, 12), (1000, 300, 2000, 4)])
def test_the_team_generator_keeps_its_counts_between_a_first_and_a_last_task(counts):
    instance = generate_teams(*counts)
    first, *work, last = instance.tasks
    relations = sum(p != first.id for task in work for p in task.predecessors)
    types = {skill.type for resource in instance.resources for skill in resource.skills}
    assert (len(work), len(instance.resources), relations, len(types)) == counts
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


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.def", ()),
        ("a.def", ("--seed", 2024)),
        ("a.def", ("--family", "chains")),
        ("a.dzn", ("--teams",)),
    ],
)
def test_a_generated_file_is_replaced_and_an_edited_one_is_kept(msrcpsp, tmp_path, name, options):
    file = tmp_path / name
    first = ("instances", "generate", "--tasks", 12, *options, "-o", file)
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


def test_a_name_of_the_wrong_format_is_refused(msrcpsp, tmp_path):
    done = msrcpsp("instances", "generate", "--teams", "-o", tmp_path / "a.def")
    assert (done.returncode, "written as .dzn" in done.stderr) == (2, True)


def test_levels_are_added_to_the_instance_that_the_other_arguments_give(msrcpsp, tmp_path):
    counts = [(10, 5, 8, 3), (20, 10, 24, 4)]
    samples = load_set("sample-levels")
    assert samples == [generate_teams(*four, seed=1, levels=3) for four in counts]
    assert [sample.basic for sample in samples] == load_set("sample-teams")[:2]
    file = tmp_path / "a.msrcp"
    assert msrcpsp("instances", "generate", "--tasks", 8, "--levels", 5, "-o", file).returncode == 0
    assert load_instance(file, levels=True) == generate_teams(8, 10, 4, 4, levels=5)
    assert load_instance(file) == generate_teams(8, 10, 4, 4)


def test_the_classic_generator(msrcpsp, tmp_path):
    counts = [(10, 12, 8, 2), (30, 48, 40, 4)]
    assert load_set("sample-psplib") == [generate_rcpsp(*four, seed=1) for four in counts]
    for file in (tmp_path / "a.sm", tmp_path / "a.rcp"):
        assert msrcpsp("instances", "generate", "--tasks", 8, "--rcpsp", "-o", file).returncode == 0
        made = load_instance(file)
        assert (made, made.format) == (generate_rcpsp(8, 48, 4, 4), file.suffix)
        assert made.capacities == dict.fromkeys([1, 2, 3, 4], 12)
