"""MS-RCPSP instances: the model, the file formats and the catalogue."""

from msrcpsp_instances.errors import InputError, MsrcpspError
from msrcpsp_instances.formats import format_instance, parse_instance, read_instance, write_instance
from msrcpsp_instances.generator import generate, generate_family, generate_rcpsp, generate_teams
from msrcpsp_instances.model import Instance, Resource, Skill, Task
from msrcpsp_instances.store import load_instance, load_set

__all__ = [
    "InputError",
    "Instance",
    "MsrcpspError",
    "Resource",
    "Skill",
    "Task",
    "format_instance",
    "generate",
    "generate_family",
    "generate_rcpsp",
    "generate_teams",
    "load_instance",
    "load_set",
    "parse_instance",
    "read_instance",
    "write_instance",
]
