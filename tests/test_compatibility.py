"""A program written against a release keeps working: its names, flags and JSON keys are there."""

import json
from pathlib import Path

import pytest

from tests import interface, json_keys


def each_frozen(kind):
    files = sorted((Path(__file__).parent / "frozen").glob(f"{kind}-*.json"))
    releases = {file.stem: json.loads(file.read_text(encoding="utf-8")) for file in files}
    return pytest.mark.parametrize("released", releases.values(), ids=releases)


def takes_every_call(old, new):
    """Whether each call that fits the parameters `old` means the same to `new`."""
    if old is None or new is None:
        return old is None
    old_positional, new_positional = (
        [word.rstrip("=") for word in text.partition("* ")[0].split() if word not in ("*", "**=")]
        for text in (old, new)
    )
    old_words, new_words = set(old.split()) - {"*"}, set(new.split()) - {"*"}
    return (
        new_positional[: len(old_positional)] == old_positional
        and all(word in new_words or f"{word}=" in new_words for word in old_words)
        and all(word.endswith("=") for word in new_words - old_words)
    )


def breaks(name, old):
    try:
        new = interface.describe(name)
    except (ImportError, AttributeError):
        yield f"{name} is gone"
        return
    if not takes_every_call(old["parameters"], new["parameters"]):
        yield f"{name} took ({old['parameters']}), and takes ({new['parameters']})"
    if lost := set(old.get("bases", ())) - set(new.get("bases", ())):
        yield f"{name} is no longer a {lost}"
    if old.get("unpacks_to") != new.get("unpacks_to"):
        yield f"{name} no longer unpacks to {old['unpacks_to']}"
    for member, took in old.get("members", {}).items():
        if member not in new["members"]:
            yield f"{name}.{member} is gone"
        elif not takes_every_call(took, takes := new["members"][member]):
            yield f"{name}.{member} took ({took}), and takes ({takes})"


@each_frozen("interface")
def test_released_names_take_the_released_calls(released):
    assert [fault for item in released["names"].items() for fault in breaks(*item)] == []


@each_frozen("interface")
def test_released_flags_take_the_released_values(released):
    commands = interface.commands()
    for command, flags in released["commands"].items():
        for flag, old in flags.items():
            assert flag in commands[command], command
            new = commands[command][flag]
            assert new["takes_value"] == old["takes_value"], (command, flag)
            if new["choices"]:
                assert set(old["choices"] or ["any value"]) <= set(new["choices"]), (command, flag)
        required = {flag for flag, new in commands[command].items() if new["required"]}
        assert required <= {flag for flag, old in flags.items() if old["required"]}, command


@each_frozen("json-keys")
def test_released_commands_print_the_released_keys(released, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command, new in json_keys.printed(released).items():
        old = released[command]
        assert (new["status"], set(old["keys"]) - set(new["keys"])) == (old["status"], set()), (
            command
        )


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b= * c=", True),
        ("a= b= c= d= * e= **=", True),
        ("b= a= * c=", False),
        ("a b * c=", False),
        ("a * b= c=", False),
        ("a b= * d=", False),
        ("a b= * c= d", False),
    ],
)
def test_parameters_may_only_widen(new, fits):
    assert takes_every_call("a b= * c=", new) is fits
