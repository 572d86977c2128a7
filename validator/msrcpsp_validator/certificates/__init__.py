"""Lower bounds that anyone can check: whole numbers, and no solver.

``model`` says what a certificate holds, and ``form`` that it holds nothing else. ``refutation``
replays a proof on a ``supposition``, with the rules in ``steps`` and ``team_steps``, and those
for the cost in ``knapsack`` and ``hourly``. ``bounds`` checks the lines of cost, and answers what
follows from it all.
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
