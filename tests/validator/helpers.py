from msrcpsp_instances import parse_instance
from msrcpsp_instances.store import as_instance
from msrcpsp_validator import Schedule

# Tasks 2, 3 and 4 take 3, 2 and 4 hours, and 2, 2 and 1 of a capacity of 3. Task 4 follows 3.
SHED = parse_instance("5 1\n3\n0 0 2 2 3\n3 2 1 5\n2 2 1 4\n4 1 1 5\n0 0 0\n", "shed")


def choice_for(instance):
    """A capable resource for each task, and not always the first."""
    return {t.id: (staff := instance.capable(t))[t.id % len(staff)].id for t in instance.tasks}


def schedule_for(instance):
    return Schedule.from_assignment(instance, choice_for(as_instance(instance)))
