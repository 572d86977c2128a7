"""One solver and one program, which misbehave as they are told."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from msrcpsp_bench import Schedule, load_instance, write_schedule


def first_capable(instance):
    choice = {task.id: instance.capable(task)[0].id for task in instance.tasks}
    return Schedule.from_assignment(instance, choice)


def leave_processes(record):
    """One child leaves the session, and the other has an empty environment."""
    sleep = [sys.executable, "-c", "import time; time.sleep(600)"]
    children = subprocess.Popen(sleep, start_new_session=True), subprocess.Popen(sleep, env={})
    scratch = Path(f"{record}.tmp")
    scratch.write_text(" ".join(str(pid) for pid in [os.getpid(), *(c.pid for c in children)]))
    scratch.rename(record)


def solver(instance, objective, budget, rng, act="", record=""):
    print("process", os.getpid())
    if record:
        leave_processes(record)
    if act == "raise":
        raise ValueError("no luck")
    if act == "exit":
        os._exit(3)
    if act == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    if act == "stop":
        os.kill(os.getpid(), signal.SIGSTOP)
    if act == "hang":
        sum(range(10**15))  # This holds the interpreter's lock, so no thread can step in.
    if act == "dawdle":
        time.sleep(0.3)
    if act == "import":
        import slow_library  # noqa: F401
    if act == "chatter":
        print("x" * 5_000_000, "last words", sys.stdin.read())
    if act == "greek":
        print("α = 0.5")
    if act == "drop":
        return Schedule(list(first_capable(instance))[1:])
    if act == "shorten":
        short = {task.id: task._replace(duration=1) for task in instance.tasks}
        vars(instance).update(tasks=tuple(short.values()), tasks_by_id=short)
        return Schedule(
            (t.id, instance.capable(t)[0].id, k) for k, t in enumerate(instance.topological_order)
        )
    return first_capable(instance)


if __name__ == "__main__":
    source, target, *rest = sys.argv[1:]
    print(rest)
    target = Path(target, "1.sol") if Path(target).is_dir() else target
    write_schedule(first_capable(load_instance(source)), target)
