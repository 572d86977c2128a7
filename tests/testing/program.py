"""A solver as an outside program: program.py INSTANCE SOLUTION SEED [BUG]."""

import json
import random
import sys
import time
from pathlib import Path
from types import SimpleNamespace

from schedulers import BUGS_AT_SIZE, gap_filling, schedule_with, staffing_teams

from msrcpsp_instances import read_instance
from msrcpsp_validator import validate, write_schedule

source, target, seed, bug, *_ = *sys.argv[1:], None
time.sleep(1.2 * (bug == "slow_to_start"))
instance = read_instance(source, levels=True)
if instance.teams:
    schedule = staffing_teams(instance, bug)
elif bug in BUGS_AT_SIZE:
    schedule = gap_filling(instance, bug)
else:
    schedule = schedule_with(instance, SimpleNamespace(integers=random.Random(seed).randrange), bug)
if bug != "silent":
    write_schedule(schedule, target)
if bug == "meddling":
    Path(source).write_text("scratch", encoding="utf-8")
if scores := validate(instance, schedule).scores:
    duration = scores.duration + (bug == "boastful")
    print(json.dumps({"duration": duration, "cost": float(scores.cost)}))
