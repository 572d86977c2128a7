"""Decides whether the runs of two manifests belong together, and gives the manifest of both.

A later call that extends a folder and the folders of an array job are held to the same rule.
"""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from msrcpsp_bench.runner.folder.model import Manifest
from msrcpsp_bench.runner.versions import changed, hashed_anew
from msrcpsp_instances.text import listed
from msrcpsp_validator.modes import MODES


def other_settings(old: Manifest, new: Manifest, given_params: Collection[str]) -> Iterator[str]:
    """Each difference that would make the runs incomparable, in words."""
    pairs = {key: (getattr(old, key), getattr(new, key)) for key in ("solver", "command", "seed")}
    if (old.solver, old.command) == (new.solver, new.command):
        # A parameter that a solver has gained since, and that keeps its default, is no difference.
        for name in (*old.params, *given_params):
            pairs[f"params.{name}"] = old.params.get(name), new.params.get(name)
        for name in (*old.limits, *new.limits):
            pairs[f"limits.{name}"] = old.limits.get(name), new.limits.get(name)
    for key, (was, now) in pairs.items():
        # As text, because NaN differs from itself.
        if was != now and _shown(was) != _shown(now) and not hashed_anew(was, now):
            yield f"{key} was {_shown(was)}, and is now {_shown(now)}"
    known = {name.casefold(): (name, fingerprint) for name, fingerprint in old.instances.items()}
    if names := [i[0] for i in new.instances.items() if known.get(i[0].casefold(), i) != i]:
        yield f"the instances differ in {listed(names, 3)}"


def other_version(old: Manifest, new: Manifest) -> str:
    """How the program has changed, in words. Empty if it has not."""
    subject = "the program" if old.command else "the solver's source"
    if names := changed(old.parts, new.parts):
        return f"{subject} is not the same ({listed(names, 3)} changed)"
    if not old.parts and old.source and old.source != new.source:
        return f"{subject} is not the same"
    return ""


def split_of(manifest: Manifest) -> object:
    """What decides which runs a shard gets."""
    return manifest.shard_count, frozenset(manifest.modes), frozenset(manifest.instances)


def union(manifests: Sequence[Manifest]) -> Manifest:
    """The settings of the last, with the runs of all, and of every shard of each."""
    repetitions: dict[str, dict[str, int]] = {mode: {} for mode in MODES}
    for manifest in manifests:
        for mode, counts in manifest.repetitions.items():
            most = repetitions[mode]
            most |= {name: max(count, most.get(name, 0)) for name, count in counts.items()}
    return replace(
        manifests[-1],
        instances={name: mark for m in manifests for name, mark in m.instances.items()},
        repetitions={mode: counts for mode, counts in repetitions.items() if counts},
        revision=max(manifest.revision for manifest in manifests),
        shard_count=1,
        shards=(1,),
    )


def extended(old: Manifest, new: Manifest, code: Collection[str]) -> Manifest:
    """The manifest of the runs of both, with the new version. ``code`` names its code parts."""
    # A data file that was left out, or did not exist at first, is one that the program writes.
    watched = {n: h for n, h in new.parts.items() if n in code or n in old.parts or not old.parts}
    edited = bool(other_version(old, new))
    both = replace(
        union([old, new]),
        parts=watched if edited else {**old.parts, **watched},
        revision=old.revision + edited,
        grid=new.grid or old.grid,
    )
    if split_of(old) != split_of(new):
        return both
    shards = tuple(sorted({*old.shards, *new.shards}))
    return replace(both, shard_count=new.shard_count, shards=shards)


def _shown(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
