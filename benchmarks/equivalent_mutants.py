"""The mutants that no test could kill, each with the reason why it changes no verdict."""

CACHE = "the cache only saves time"
SHORTCUT = "the shortcut only saves time"
ESTIMATE = "it only changes an estimate of work"
PROGRESS = "it only moves a report of progress, or the limit on work by one unit"
SAME_VALUE = "an equal value replaces it"

EVERY_MODULE = [("strict=True", "True -> False", "the sequences have one length")]
# By module: a piece of the line, a piece of the change, and the reason.
EQUIVALENT = {
    "checks": [
        ("key not in faults", "-> if True", CACHE),
        ("__slots__", "-> pass", "the slots only save memory"),
        ("keeps_every_rule(instance, schedule):", "-> if False", SHORTCUT),
        ("return []", "-> pass", SHORTCUT),
        ("maxsize=16", "16 ->", CACHE),
        (
            "and instance.capacities",
            "capacities -> schedule.starts_only",
            "validate asks that first",
        ),
        ("changes.sort", "2 -> 1", "the changes of one hour add up in any order"),
        ("if sign > 0", ">= 0", "the sign is 1 or -1"),
        ("if sign > 0", "0 -> -1", "the sign is 1 or -1"),
        ("row, needed =", "0 -> -1", "all rows of a team have one task"),
        ("free = dict.fromkeys(skill_levels", "0 -> -1", "no task is ready before hour 0"),
        ("ready = max", "0 -> -1", "no resource is free before hour 0"),
    ],
    "scores": [("maxsize=64", "64 ->", CACHE), ("> last_finish", ">= last_finish", SAME_VALUE)],
    "objective": [
        ("init=False", "False -> True", "a dataclass keeps a handwritten __init__"),
        ("only_cost =", "0 -> -1", "it is only used when all salaries are equal"),
        ("maxsize=64", "64 ->", CACHE),
    ],
    "numbering": [("if misfits else", "if True", SHORTCUT), ("maxsize=8", "8 ->", CACHE)],
    "certificates.bounds": [
        ("self._floors =", "0 -> -1", "the least cost is a floor too, and is not negative"),
        ("units = cost /", "//", "it is compared with whole numbers"),
        ("ends = sorted", "-> self.duration < d <", "a raised first value keeps a curve convex"),
        ("ends = sorted", "d <= last", "the last deadline is in the set anyway"),
        ("starts = [", "1 -> 0", "a raised first value keeps a curve convex"),
        ("start + bisect_left", "-> value(d + 1) > value(d)", SAME_VALUE),
        ("groupby(sorted(", "sorted -> list", "a repeated line proves the same"),
        ("first, (height, _) =", "0 ->", "no deadline is below 1"),
        ("if overtakes >", "overtakes >=", "a line that is highest nowhere is never looked up"),
    ],
    "certificates.form": [
        ("T = TypeVar", "", "it only names a type"),
        ("type(data) is tuple or", "-> type(data) is", SHORTCUT),
        ("type(data) is tuple or", "-> if False", SHORTCUT),
        ("== {int} and", "-> if False", SHORTCUT),
        ("return tuple(data)", "-> pass", SHORTCUT),
        ("lambda claims, items", "None -> 7", "nobody reads what it returns"),
        ("isinstance(data, str) and", "-> data == side", "the model's own string is returned"),
    ],
    "certificates.cost_steps": [
        ("if idlers:", "-> if True", SHORTCUT),
        ("if not known.absurd:", "-> if True", SHORTCUT),
        ("map(sub, paid", "1 -> 2", "the other slice ends the pairs"),
        ("map(sub, paid", "-> last + hours", "the other slice ends the pairs"),
        ("not in project.knapsacks", "-> if True", CACHE),
        ("self._tabulated_below = 0", "0 -> -1", CACHE),
        ("if spare > self", "-> if True", CACHE),
        ("if spare > self", "spare >=", CACHE),
        ("sorted(self._moves", "True -> False", "the order of the moves only affects time"),
        ("if added < spare else", "if True else", SHORTCUT),
        ("if added < spare else", "added <= spare", SHORTCUT),
        ("if extra + added <", "added <= table", SAME_VALUE),
    ],
    "certificates.nogoods": [
        *((line, "", ESTIMATE) for line in ("staff, var", "roles =", "sources =", "shares =")),
        *((line, "", ESTIMATE) for line in ("rules = sum(", "yield shares", "yield 30")),
        ("work = {-k", "len(rule.others)", ESTIMATE),
        ("work = {-k", "4 ->", ESTIMATE),
        ("work = {-k", "2 ->", ESTIMATE),
        ("work[number] =", "8 ", ESTIMATE),
        ("_NOTHING =", "0 -> 1", "no tail is negative either"),
        ("_NOTHING =", "1 -> ", "no head is negative"),
        ("group is None", "None -> 7", "the form gives every such rule a group"),
        ("side = variable & 1 if", "0 -> 1", "an overlap is one in both directions of time"),
        ("never = self._deadline", "1 -> ", "no task finishes after the deadline"),
        ("= never, -1, room", "1 -> ", "no latest start is negative"),
        ("hours < first_finish", "<= first_finish", SAME_VALUE),
        ("> last_start:", "known[far] >= last_start", SAME_VALUE),
    ],
    "certificates.project": [
        ("self.salary =", "//", "the unit divides every salary"),
        ("staffing =", "", ESTIMATE),
        ("LONG_WORK_LIMIT =", "1000000000 ->", PROGRESS),
        ("_WORK_PER_REPORT =", "1000000 ->", PROGRESS),
        ("self._report_below =", "0 -> 1", PROGRESS),
        ("self._report_below =", "if True", PROGRESS),
        ("< self._report_below", "<=", PROGRESS),
        ("if self.work_left < 0", "<= 0", PROGRESS),
        ("if self.work_left < 0", "0 -> 1", PROGRESS),
        ("in self._ancestors:", "-> if False", CACHE),
        ("self._ancestors[side, task]", "-> pass", CACHE),
        ("while waiting and", "-> waiting", SHORTCUT),
        ("if -negated >", "-negated >=", SAME_VALUE),
        ("if end > margin", "-> if True", SHORTCUT),
        ("if end > margin", "end >=", SHORTCUT),
    ],
    "certificates.refutation": [
        ("if head:", "-> if True", SHORTCUT),
        ("if tail:", "-> if True", SHORTCUT),
        ("if off:", "-> if True", SHORTCUT),
        ("if off and", "-> not known.allowed[task].isdisjoint(off)", SHORTCUT),
        ("work = 0", "0 ->", ESTIMATE),
        ("task, work =", "work + 5", ESTIMATE),
        ("task, work =", "5 ->", ESTIMATE),
        ("denials[0]()", "0 -> -1", "the list has one item"),
    ],
    "certificates.resource_steps": [
        ("room = len(staff) *", "0 -> 1", "nothing follows from an empty window"),
        ("() if known.absurd", "if False", SHORTCUT),
        ("allowed if weight else", "if True", SHORTCUT),
        ("held + weight >", "weight >= by_load", SAME_VALUE),
        ("held + weight >", "0 -> -1", "a weight here is positive"),
    ],
    "certificates.states": [
        ("if (free - other) & guard", "other | guard", SHORTCUT),
        ("if not running:", "-> if False", SHORTCUT),
        ("[:1] or ready", "1 -> 0", SHORTCUT),
        ("if not due & ~tasks and", "-> not due & ~tasks", SHORTCUT),
        ("if r[0] > until", "r[0] >= until", "a task that has just finished is let go at once"),
        ("if not running or not", "-> not blocked", "with nothing running, nothing is blocked"),
        ("if t.bit & task.partners and", "-> self.fits(", "heavier sets only prune less"),
    ],
    "certificates.team_steps": [
        ("not in project.clashes", "-> if True", CACHE),
        ("clashes.add", "-> pass", CACHE),
        ("tasks.sort", "", "the order of the search only affects time"),
        ("bit = {task: 1 << k", "1 -> 2", "any different bits will do"),
        ("bits = [0]", "0 -> 1", "the task with that bit is decided first"),
        ("bit.get(other, 0)", "0 -> 1", "the task with that bit is decided first"),
        ("capacity = guard = 0", "0 -> 1", "it adds a field that nothing demands"),
        ("guard |= 1 <<", "1 -> 2", "a wider field holds the same"),
        ("best = 0", "0 -> -1", "the empty set is tried first"),
        ("work = 2 +", "", ESTIMATE),
        ("stack = [(0,", "-1 -> 1", "the order of the search only affects time"),
    ],
}


def excuse(module: str, line: str, change: str) -> str | None:
    for in_line, in_change, reason in [*EVERY_MODULE, *EQUIVALENT.get(module, ())]:
        if in_line in line and in_change in change:
            return f"equivalent, as {reason}"
    return None
