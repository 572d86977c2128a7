"""Lower bounds that anyone can check: whole numbers, and no solver.

``refutation`` replays a proof on a supposition about a ``project``. Teams add the rules in
``team_steps``, ``states`` and ``nogoods``, and single resources those in ``resource_steps`` and
``cost_steps``. ``bounds`` answers what follows. ``model``, ``form`` and ``json_format`` only hold,
copy and store a certificate.
"""

from msrcpsp_validator.certificates.bounds import Bounds, check_certificate
from msrcpsp_validator.certificates.json_format import read_certificate, write_certificate
from msrcpsp_validator.certificates.model import Certificate, InvalidCertificateError
from msrcpsp_validator.certificates.project import seconds_for

__all__ = [
    "Bounds",
    "Certificate",
    "InvalidCertificateError",
    "check_certificate",
    "read_certificate",
    "seconds_for",
    "write_certificate",
]
