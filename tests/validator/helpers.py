from msrcpsp_instances.store import as_instance
from msrcpsp_validator import Schedule


def choice_for(instance):
    """A capable resource for each task, and not always the first."""
    return {t.id: (staff := instance.capable(t))[t.id % len(staff)].id for t in instance.tasks}


def schedule_for(instance):
    return Schedule.from_assignment(instance, choice_for(as_instance(instance)))
