"""Lower bounds that anyone can check: whole numbers, and no solver."""

from msrcpsp_validator.certificates.bounds import Bounds, check_certificate
from msrcpsp_validator.certificates.json_format import read_certificate, write_certificate
from msrcpsp_validator.certificates.model import Certificate, InvalidCertificateError

__all__ = [
    "Bounds",
    "Certificate",
    "InvalidCertificateError",
    "check_certificate",
    "read_certificate",
    "write_certificate",
]
