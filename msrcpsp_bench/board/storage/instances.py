"""The instances that the entries of a board refer to."""

from itertools import count

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.store import load_entry, path_of


def catalogued(name: str) -> CatalogueEntry | None:
    """The catalogue's instance of exactly this name."""
    known = catalogue.by_name(name)
    return known if known and known.name == name else None


class Instances(dict[str, Instance]):
    """Instances by name. Those of the catalogue load on first use, and must have its content."""

    def __missing__(self, name: str) -> Instance:
        if (known := catalogued(name)) is None:
            raise KeyError(name)
        if (instance := load_entry(known)).fingerprint != known.fingerprint:
            raise InputError(f"this is not the catalogue's {name}: fetch it again", path_of(known))
        # The installed file may have the older task numbering, and a board has the current one.
        ids = sorted(task.id for task in instance.tasks)
        self[name] = instance.renumbered(dict(zip(ids, count(1)))) if known.old_gaps else instance
        return self[name]
