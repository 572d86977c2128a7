"""A solver as an outside program: program.py INSTANCE SOLUTION SEED [BUG]."""

import json
import random
import sys
from pathlib import Path

from msrcpsp_instances import read_instance
from msrcpsp_validator import Schedule, validate, write_schedule

source, target, seed, *bug = sys.argv[1:]
instance, rng = read_instance(source), random.Random(None if bug == ["unseeded"] else seed)
choice = {task.id: rng.choice(instance.capable(task)).id for task in instance.tasks}
schedule = Schedule.from_assignment(instance, choice)
scores = validate(instance, schedule).scores
if bug != ["silent"]:
    write_schedule(schedule, target)
if bug == ["meddling"]:
    Path(source).write_text("scratch")
print(json.dumps({"duration": scores.duration + (bug == ["boastful"]), "cost": float(scores.cost)}))
