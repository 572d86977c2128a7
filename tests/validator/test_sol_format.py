"""What spreadsheets, word processors and solvers do to a schedule, and what stays an error."""

import pytest

from msrcpsp_instances import InputError, format_instance, limits, load_instance
from msrcpsp_validator import Schedule, format_schedule, parse_schedule, read_schedule

HEADER = "Hour \t Resource assignments (resource ID - task ID) \n"
BODY = "0 1-1 2-2\n5 1-3\n"
CLEAN = Schedule([(1, 1, 0), (2, 2, 0), (3, 1, 5)])


def test_we_write_exactly_what_the_java_validator_reads():
    assert format_schedule(Schedule([(3, 1, 6), (2, 2, 1), (1, 1, 1)])) == HEADER + BODY


def test_writing_does_not_hide_a_negative_hour():
    assert format_schedule(Schedule([(7, -1, -1)])) == HEADER + "-1 -1-7\n"


@pytest.mark.parametrize(
    "data",
    [
        *((HEADER + BODY).encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        (HEADER + BODY).replace("-", "–").encode(),
        (HEADER + BODY).replace("-", "–").encode("cp1252"),
        (HEADER + BODY).replace("-", " \u2212 ").encode(),
        b"Hour;Resource assignments;;\r\n0;1-1;2-2\r\n;;\r\n5;1-3;\r\n\x1a",
        b'Hour,Resource assignments,\n0,1-1,2-2\n"5,0","1-3",\n',
        b"Hour Assignments\n0.0 1-1 2-2\n5.0 1.0-3.0\n",
        b"0.000 1-1 2-2\n5.000 1-3\n",
        b"0: 1-1, 2-2\n5.0e+00: 1-3\n",
        b"\x1b[32m0 1-1 2-2\x1b[0m\n5 1-3",
        (HEADER + BODY).upper().replace("\n", "\r\n").encode(),
        (HEADER + BODY).replace("\n", "\r").encode(),
        ("Time;Resource assignments (resource ID - task ID) \n" + BODY).encode(),
        BODY.encode("utf-8-sig"),
        "\n 5\t1-3 \n\n3\n0   2-2\n0\xa01-1".encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "a.sol").write_bytes(data)
    schedule = read_schedule(tmp_path / "a.sol")
    assert (schedule, schedule.notes) == (CLEAN, ())


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "a.sol: the file is empty"),
        (HEADER, "a.sol: the file is empty"),
        (HEADER + "0 1-1\n5 1-", "a.sol:3: expected RESOURCE-TASK, such as 3-7, found '1-'"),
        (HEADER + "0.5 1-1", "a.sol:2: expected a whole hour, found '0.5'"),
        (HEADER + "0 1-1\ntotal 12\n5 1-3", "a.sol:3: expected a whole hour, found 'total'"),
        ("0 1-1\n" + HEADER + BODY, "a.sol:2: a header stands among the assignments"),
        (HEADER.strip() + " 0 1-1\n5 1-3", "a.sol:1: expected a whole hour, found 'Hour'"),
        ("0 1-" + "9" * 5000, "a.sol:1: expected RESOURCE-TASK"),
        ("0 \x1b[2J", "found '\\x1b[2J'"),
        (format_instance(load_instance("sample_10")), "are the arguments swapped?"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_cannot_be_understood_is_an_error_with_its_line(text, error):
    with pytest.raises(InputError) as caught:
        parse_schedule(text, "a.sol")
    assert error in str(caught.value)


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (HEADER + BODY + "Cost: 142.5", "line 4"),
        (HEADER + BODY + "\nSummary\n-------\n\tHours: 6\n", "lines 5 to 7"),
        (BODY + "Makespan 6 - optimal\nGap: 1e-05\n2026-01-31 12:30 done", "lines 3 to 5"),
        ("# run 1-5\n0 1-1 2-2  # first\n// then\n5 1-3\n% end", "lines 1 to 3, 5"),
        ("Godzina Zasoby\n" + BODY + "Instance: 100_5_20_9_D3", "lines 1, 4"),
        ("2024 wyniki: żółć\n\nrun 1-5\n" + HEADER + BODY, "lines 1, 3"),
        ("My results\n" + HEADER + BODY, "line 1"),
    ],
)
def test_remarks_are_passed_over_with_a_note(tmp_path, text, lines):
    (tmp_path / "a.sol").write_text(text, "cp1250")
    schedule = read_schedule(tmp_path / "a.sol")
    assert (schedule, schedule.notes) == (CLEAN, (f"passed over text on {lines}",))


@pytest.mark.parametrize(
    ("last_line", "error"),
    [
        ("8.5 2-4", "expected a whole hour, found '8.5'"),
        ("1,200 2-4", "'1,200' is ambiguous"),
        ("1.200 2-4", "'1.200' is ambiguous"),
        ("O 2-4", "found 'O'"),
        ("2-4", "found '2-4'"),
        ("Cost: 142.5 8 2-4", "found 'Cost'"),
        ("hour 8: 2 - 4", "found 'hour'"),
        ("l0 2_4", "found 'l0'"),
        ("x 2-", "found 'x'"),
        ("8 2 4", "expected RESOURCE-TASK"),
        ("8 2-4.5", "expected RESOURCE-TASK"),
        ("(8, 2, 4)", "expected a whole hour"),
        ("8;02-Apr", "may have turned the pair into a date"),
        ("8;#VALUE!", "a spreadsheet left the error #VALUE!"),
        ("# 8 2-4", "the comment holds an assignment"),
        ("####;2-4", "the comment holds an assignment"),
        ("8 2-4 #1-5", "the comment holds an assignment"),
        ("Cost: 1\n8 2-4", "assignments follow this text"),
    ],
)
def test_what_could_be_an_assignment_is_never_passed_over(last_line, error):
    with pytest.raises(InputError) as caught:
        parse_schedule(HEADER + BODY + last_line)
    assert (caught.value.line, error in caught.value.cause) == (4, True), caught.value


@pytest.mark.parametrize("first_line", ["O 1-4", "8.0 1-4", "8;1-4", "at 1-4 2-5"])
def test_no_assignment_hides_above_the_header(first_line):
    with pytest.raises(InputError):
        parse_schedule(f"{first_line}\n{HEADER}{BODY}")


@pytest.mark.parametrize(
    ("name", "duration", "cost"),
    [
        ("hut.footer", 6, 142.5),
        *((f"sample_10.{way}", 79, 12443.3) for way in ("decimal-hours", "en-dash", "semicolons")),
        ("sample_10.short-header", 79, 12443.3),
    ],
)
def test_files_on_which_users_stumbled(validator, shared, name, duration, cost):
    [row] = validator(shared / f"faults/input/{name}.sol", "--json").rows
    assert (row["duration"], row["cost"]) == (duration, cost)
    assert ("passed over text on lines 5 to 7" in row["notes"]) == (name == "hut.footer")


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "a.sol").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read_schedule(tmp_path / "a.sol")
    with pytest.raises(InputError, match="limit of 1,000,000 lines"):
        parse_schedule("\n" * 1_000_001)
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        parse_schedule("\n0" + " 1-1" * 1_000_000)
    monkeypatch.setattr(limits, "MAX_TASKS", 2)
    with pytest.raises(InputError, match="line 2: more than the limit of 2 tasks"):
        parse_schedule(BODY)


def test_hours_must_be_whole():
    with pytest.raises(TypeError):
        Schedule([(1, 1, 0.5)])


def test_timing_a_choice_says_what_is_wrong_with_it():
    instance = load_instance("sample_10")
    with pytest.raises(InputError, match="no resource was chosen for task 1"):
        Schedule.from_assignment(instance, {})
    with pytest.raises(InputError, match="puts task 2 before its predecessor 1"):
        Schedule.from_assignment(instance, {1: 2, 2: 2}, order=[2, 1])
