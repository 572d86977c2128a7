from msrcpsp_instances import Instance
from msrcpsp_validator.modes import MODES


def require_fit(instance: Instance, mode: str) -> None:
    MODES[mode].require_fit(instance)
