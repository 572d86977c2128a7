"""The layer through which every reader takes text in."""

from fractions import Fraction
from functools import partial

import pytest

from msrcpsp_instances import InputError
from msrcpsp_instances.files import decode, plain
from msrcpsp_instances.files.json_text import parse_object
from msrcpsp_instances.files.numbers import column, number, whole
from msrcpsp_instances.files.tables import parse_rows, parse_table
from msrcpsp_instances.text import did_you_mean

hour, table = partial(whole, what="an hour"), partial(parse_table, columns=["a", "b"])


def test_a_legacy_code_page_is_an_error_only_where_free_text_is_kept():
    data = "1–2\r\nŁódź".encode("cp1250")
    assert plain(decode(data)).startswith("1-2\n")
    with pytest.raises(InputError, match=r"a\.json:1: .* save it as UTF-8"):
        decode(data, "a.json", strict=True)
    assert decode("Łódź".encode("utf-16"), strict=True) == "Łódź"


def test_a_word_processors_characters_become_plain():
    assert plain("\u201c3\u20131\u201d\xa0\u22127\u200b \uff11\uff1b ż") == '"3-1" -7 1; ż'


@pytest.mark.parametrize("word", ["8", "+8", "08", "8.0", "8,00", "8.", "8.0000e+00", "0.8E1"])
def test_a_whole_number_in_any_spelling(word):
    assert hour(word) == 8


def test_a_known_decimal_mark_settles_only_its_own_kind():
    assert number("1,200", "a cost", ",") == number("1.200", "a cost", ".") == Fraction(6, 5)
    with pytest.raises(InputError, match="ambiguous"):
        number("1,200", "a cost", ".")


@pytest.mark.parametrize("other", ["117612", "117612.5", "117612,5", "120,5", "118.002"])
def test_a_column_that_does_not_settle_a_number_refuses_it(other):
    with pytest.raises(InputError, match=r"r\.csv:1: '117\.611' is ambiguous"):
        column([(1, "117.611"), (2, other)], "a cost", "r.csv")


def test_a_column_of_like_decimals_settles_a_number():
    values = column([(1, "117,611"), (2, "120,5")], "a cost")
    assert values == [Fraction("117.611"), Fraction("120.5")]


@pytest.mark.parametrize(
    "text",
    [
        'a,b\n1,"2,5"\n',
        "a;b;;\r\n;;;\r\n1;2,5;;\r\n",
        "sep=;\nB ; A\n2,5 ; 1",
        'My results, final\n\n"A"\tnote\tb\n1\tx\t2,5',
        ',a,b\n0, 1, "2,5"',
    ],
)
def test_tables_as_spreadsheets_save_them(text):
    [(_, row)] = table(text, optional=["c"]).rows
    assert row == {"a": "1", "b": "2,5", "c": ""}


def test_rows_keep_the_line_on_which_they_begin():
    assert parse_rows('1,"x\ny"\n\n2,z') == [(1, ["1", "x\ny"]), (4, ["2", "z"])]


@pytest.mark.parametrize(
    ("read", "text", "error"),
    [
        (decode, b"PK\x03\x04\x14\x00" + bytes(range(1, 99)), r"\.xlsx or \.docx: save it as text"),
        (hour, "8.5", "expected an hour, found '8.5'"),
        (hour, "", "found nothing"),
        (hour, "nan", "found 'nan'"),
        (hour, "1e99", "found '1e99'"),
        (hour, "8.000", "'8.000' is ambiguous as an hour"),
        (hour, "1,200", "Write 1200 or 1.2000"),
        (hour, "1,200.0", "without thousands separators"),
        (hour, "1 200", "without thousands separators"),
        (table, "a,c\n1,2", "line 1: expected the header a,b"),
        (table, "a,b,a\n1,2,3", "line 1: the header has two columns named a"),
        (table, "a,b\n\n1,2,5", "line 3: expected 2 fields, found 3"),
        (table, 'a,b\n1,"2\n3,4\n', "line 2: a quotation mark is never closed"),
        (parse_object, '{"a": 1, "a": 2}', "the key 'a' is given twice"),
        (parse_object, "{\n\u201ca\u201d: 1}", "line 2: .* typographic character"),
        (parse_object, "", "the file is empty"),
        (parse_object, "[]", "expected a JSON object"),
    ],
)
def test_damaged_input_names_its_cause(read, text, error):
    with pytest.raises(InputError, match=error):
        read(text)


def test_only_a_near_name_is_suggested():
    assert did_you_mean("SMAL", ["d36", "Small"]) == "; did you mean Small?"
    assert did_you_mean("xyz", ["d36", "Small"]) == ""
