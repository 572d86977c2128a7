"""Downloads over one connection, and tries again when a server is busy or drops it."""

from collections.abc import Callable
from email.utils import parsedate_to_datetime
from time import sleep, time
from typing import TYPE_CHECKING

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.limits import MAX_DOWNLOAD_BYTES

if TYPE_CHECKING:
    import requests

PAUSES = (0.5, 1.0, 2.0, 4.0)
"""The seconds before each further try, unless the server names its own."""

_MOST_WAITING = 90  # Seconds for one file, over all its tries.
_TIMEOUT = 30
_BUSY = (408, 429, 500, 502, 503, 504)
_ADVICE = "run the command again later, or give a folder or a zip file with --from"


class UnreachableError(InputError):
    """The source cannot be used, so asking it for further files would only waste time."""


class NotFoundError(InputError):
    """The server works, but has no such file."""


class _PassingError(Exception):
    """A failure that another try may get past. ``wait`` is the server's Retry-After."""

    def __init__(self, cause: str, wait: float | None = None, *, cut: bool = False) -> None:
        self.cause, self.wait, self.cut = cause, wait, cut


class Downloader:
    """``tell`` receives a line of text before each wait that the server asks for."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._session: requests.Session | None = None

    def get(self, url: str) -> bytes:
        """Raises ``UnreachableError`` if other files would fail too, or else ``InputError``."""
        pauses, waited = list(PAUSES), 0.0
        while True:
            try:
                return self._try(url)
            except _PassingError as failure:
                if not pauses and failure.cut:
                    raise InputError(failure.cause, url) from None
                waited += failure.wait or 0
                if not pauses or waited > _MOST_WAITING:
                    raise UnreachableError(f"{failure.cause}: {_ADVICE}", url) from None
                if failure.wait:
                    self._tell(f"{failure.cause}; waiting")
                pause = pauses.pop(0)
                sleep(pause if failure.wait is None else failure.wait)

    def close(self) -> None:
        if self._session:
            self._session.close()

    def _try(self, url: str) -> bytes:
        import requests  # It takes a while to import, and a folder or zip file does not need it.

        self._session = self._session or requests.Session()
        try:
            with self._session.get(url, stream=True, timeout=_TIMEOUT) as response:
                # An error page is read too, or the connection could not be used again.
                data = bytearray()
                for block in response.iter_content(2**16):
                    data += block
                    if len(data) > MAX_DOWNLOAD_BYTES:
                        limit = MAX_DOWNLOAD_BYTES >> 20
                        raise InputError(f"the file is larger than the limit of {limit} MiB", url)
        except InputError:
            raise
        except requests.exceptions.ChunkedEncodingError:
            raise _PassingError("the transfer was cut", cut=True) from None
        except (requests.RequestException, ValueError) as error:
            cause = f"cannot reach the server ({type(error).__name__})"
            passing = isinstance(error, requests.ConnectionError | requests.Timeout)
            if passing and not isinstance(error, requests.exceptions.SSLError):
                raise _PassingError(cause) from None
            raise UnreachableError(
                f"{cause}; --from also takes a folder or a zip file", url
            ) from None
        _check_status(response.status_code, response.headers.get("Retry-After"), url)
        return bytes(data)


def _check_status(status: int, retry_after: str | None, url: str) -> None:
    cause = f"the server answered {status}"
    if status in (404, 410):
        raise NotFoundError(cause, url)
    # GitHub answers 403 as well as 429 when its limit is reached.
    if status in _BUSY or (status == 403 and retry_after):
        wait = _seconds(retry_after)
        raise _PassingError(cause + (f" and asks for {wait:.0f} s of rest" if wait else ""), wait)
    if status != 200:
        raise UnreachableError(f"{cause}: {_ADVICE}", url)


def _seconds(retry_after: str | None) -> float | None:
    """Retry-After is a number of seconds, or a date."""
    try:
        if retry_after is None or retry_after.strip().isdigit():
            return None if retry_after is None else float(retry_after)
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time())
    except (ValueError, OverflowError):
        return None
