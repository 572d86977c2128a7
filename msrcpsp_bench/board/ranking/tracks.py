"""The tracks: frozen lists of instances in DO, each with a budget that fits into an evening."""

import shlex
from collections.abc import Sequence
from typing import NamedTuple

from msrcpsp_bench.board.entry import Allowance

MODE = "do"


class Track(NamedTuple):
    """An entry completes it with a valid run on each instance of the set, within the ``limit``.

    ``runs`` on each instance are customary, and not required.
    """

    name: str
    set_name: str
    limit: Allowance
    runs: int
    about: str

    @property
    def title(self) -> str:
        return f"{self.set_name} within {self.limit.limits}"

    @property
    def command_flags(self) -> list[str]:
        """What ``run --command`` needs besides."""
        return [] if self.set_name == FOR_IMOPSE.set_name else ["--teams"]

    def command(self, method: Sequence[str] = ("--solver", "SOLVER"), folder: str = "") -> str:
        """What makes an entry for it. ``method`` are the words that name the solver."""
        words = ["msrcpsp", "run", *method, "--set", self.set_name, "--runs", str(self.runs)]
        flags = zip(("--time-limit", "--evaluations", "--stagnation"), self.limit, strict=False)
        words += [word for flag, limit in flags if limit for word in (flag, f"{limit:.15g}")]
        return shlex.join([*words, "-o", folder or f"runs/{self.name}"])


_TEAMS = "Thirty open instances of MSPSP's sets 1b and 3b, among those with the widest gaps."
_IMOPSE = "iMOPSE's instances beyond d36, with up to 1,000 tasks."
_PSPLIB = "PSPLIB at a budget of generated schedules that its literature reports."
FOR_TEAMS = Track("teams-hard-60s", "teams-hard", Allowance(seconds=60), 3, _TEAMS)
FOR_IMOPSE = Track("harder-20k", "harder", Allowance(evaluations=20_000), 3, _IMOPSE)
TRACKS = {
    track.name: track
    for track in (
        FOR_TEAMS,
        FOR_IMOPSE,
        *(
            Track(f"{name}-{k}k", name, Allowance(evaluations=1000 * k), 1, _PSPLIB)
            for name in ("j30", "j60", "j120")
            for k in (1, 5, 50)
        ),
    )
}
"""By name. Of one set's tracks, the tightest comes first."""
