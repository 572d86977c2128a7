"""Downloads instances over one connection, and tries again when a server is busy or drops it."""

from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from time import sleep, time

from requests import Session, exceptions

from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.fetching.sources import Source, UnreachableError
from msrcpsp_instances.limits import MAX_DOWNLOAD_BYTES

PAUSES = (0.5, 1.0, 2.0, 4.0)
"""The seconds before each further try, unless the server names its own."""
MSLIB = "https://github.com/MarioVanhoucke/MSLIB-Multi-Skilled-Resource-Constrained-Project-Library"

_MOST_WAITING = 90  # Seconds for one file, over all its tries.
_TIMEOUT = 30
_BUSY = (408, 429, 500, 502, 503, 504)
_ADVICE = "run the command again later, or give a folder or a zip file with --from"


class _NotFoundError(InputError):
    """The server works, but has no such file."""


class _CutError(InputError):
    """The server works, but did not send all of the file."""


class _BusyError(UnreachableError):
    """A failure that another try may get past. ``wait`` is the server's Retry-After."""

    def __init__(self, reason: str, url: str, wait: float | None = None) -> None:
        self.reason = reason + (f" and asks for {wait:.0f} s of rest" if wait else "")
        self.wait = wait
        super().__init__(f"{self.reason}: {_ADVICE}", url)


class Server(Source):
    """A mirror, or for None the pinned commits. ``tell`` hears of each wait that it asks for."""

    def __init__(self, mirror: str | None, tell: Callable[[str], None]) -> None:
        super().__init__()
        self._mirror, self._tell = mirror, tell
        self._session = self.enter_context(Session())
        self._known_folder: dict[str, str] = {}

    def copies(self, entry: CatalogueEntry) -> list[bytes]:
        if self._mirror:
            return [self._mirrored(self._mirror.rstrip("/"), entry)]
        if entry.url is None:
            raise UnreachableError(
                "MSLIB's releases replace one another, so there is no fixed address to fetch. "
                f"Download it from {MSLIB}, and run: {entry.fetch_command}"
            )
        return [self.get(entry.url)]

    def get(self, url: str) -> bytes:
        """Raises ``UnreachableError`` if other files would fail too, or else ``InputError``."""
        waited = 0.0
        for pause in PAUSES:
            try:
                return self._try(url)
            except _CutError:
                sleep(pause)
            except _BusyError as busy:
                if (waited := waited + (busy.wait or 0)) > _MOST_WAITING:
                    raise
                if busy.wait:
                    self._tell(f"{busy.reason}; waiting")
                sleep(pause if busy.wait is None else busy.wait)
        return self._try(url)

    def _mirrored(self, mirror: str, entry: CatalogueEntry) -> bytes:
        """A mirror may keep the entry's set as its authors do, or as the data folder does."""
        own, theirs = entry.folder, entry.published_folder
        folders = [own] if theirs == own else [theirs, f"instances/{theirs}", own]
        for folder in [self._known_folder[own]] if own in self._known_folder else folders:
            try:
                data = self.get(f"{mirror}/{folder}/{entry.file_name}")
            except _NotFoundError as error:
                missing = error
            else:
                self._known_folder[own] = folder
                return data
        raise missing

    def _try(self, url: str) -> bytes:
        data = bytearray()
        try:
            with self._session.get(url, stream=True, timeout=_TIMEOUT) as response:
                # An error page is read too, or the connection could not be used again.
                for block in response.iter_content(2**16):
                    data += block
                    if len(data) > MAX_DOWNLOAD_BYTES:
                        break
        except exceptions.ChunkedEncodingError:
            raise _CutError("the transfer was cut", url) from None
        except (exceptions.RequestException, ValueError) as error:
            cause = f"cannot reach the server ({type(error).__name__})"
            passing = isinstance(error, exceptions.ConnectionError | exceptions.Timeout)
            if passing and not isinstance(error, exceptions.SSLError):
                raise _BusyError(cause, url) from None
            advice = "--from also takes a folder or a zip file"
            raise UnreachableError(f"{cause}; {advice}", url) from None
        if len(data) > MAX_DOWNLOAD_BYTES:
            limit = MAX_DOWNLOAD_BYTES >> 20
            raise InputError(f"the file is larger than the limit of {limit} MiB", url)
        status, retry_after = response.status_code, response.headers.get("Retry-After")
        cause = f"the server answered {status}"
        if status in (404, 410):
            raise _NotFoundError(cause, url)
        # GitHub answers 403 as well as 429 when its limit is reached.
        if status in _BUSY or (status == 403 and retry_after):
            raise _BusyError(cause, url, _seconds(retry_after or ""))
        if status != 200:
            raise UnreachableError(f"{cause}: {_ADVICE}", url)
        return bytes(data)


def _seconds(retry_after: str) -> float | None:
    """Retry-After is a number of seconds, or a date."""
    with suppress(ValueError, OverflowError):
        if retry_after.strip().isdigit():
            return float(retry_after)
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time())
    return None
