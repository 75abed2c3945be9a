"""Fetch the UN's bulk files into the cache, once."""

import gzip
import os
import time
import zlib
from pathlib import Path
from typing import BinaryIO

from alzcli.errors import AlzError
from alzcli.files import atomic
from alzcli.files.checksums import checksum
from alzcli.files.workdir import cache_folder
from alzcli.inputs.tables import limits
from alzcli.messages import log, progress

UN_URL = "https://population.un.org/wpp/assets/Excel%20Files/1_Indicator%20(Standard)/CSV_FILES/"
POPULATION_FILES = ("WPP2024_PopulationByAge5GroupSex_Medium.csv.gz",)
MORTALITY_FILES = (
    "WPP2024_Life_Table_Abridged_Medium_1950-2023.csv.gz",
    "WPP2024_Life_Table_Abridged_Medium_2024-2100.csv.gz",
)
ATTEMPTS = 3
LONGEST_WAIT = 300
"""Seconds, at a server's request."""
_CHUNK = 1 << 20


def fetch(names: tuple[str, ...]) -> list[Path]:
    """The files' paths in the cache, after downloading any that is missing or damaged."""
    base = os.environ.get("ALZ_UN_URL") or UN_URL
    paths = [cache_folder() / "un" / checksum(base)[:8] / name for name in names]
    for path in paths:
        if not _is_whole(path):
            with progress(f"Downloading {path.name}"), atomic.replacing(path) as file:
                _download(f"{base.rstrip('/')}/{path.name}", file)
    return paths


def _is_whole(path: Path) -> bool:
    """The UN publishes no checksums, but a gzip file ends with one of its own."""
    size = 0
    try:
        with gzip.open(path) as file:
            while chunk := file.read(_CHUNK):
                size += len(chunk)
                limits.check_bytes(str(path), size)
    except (OSError, EOFError, zlib.error):
        return False
    return size > 0


def _download(url: str, file: BinaryIO) -> None:
    import requests
    import urllib3

    as_stored = {"Accept-Encoding": "identity"}
    for attempt in range(1, ATTEMPTS + 1):
        file.seek(0)
        file.truncate()
        wait = attempt / 2
        try:
            with requests.get(url, headers=as_stored, stream=True, timeout=(10, 60)) as answer:
                if answer.ok:
                    # Some servers call a .gz file's own packing its Content-Encoding. Undoing that
                    # would lose the checksum, and a second layer is unpacked when it is read.
                    file.writelines(answer.raw.stream(_CHUNK, decode_content=False))
                    file.flush()
                    if _is_whole(Path(file.name)):
                        return
                    cause = "what came is cut, or is not a gzip file"
                else:
                    cause = f"the server answered {answer.status_code}"
                    if answer.status_code < 500 and answer.status_code != 429:
                        break
                    wait = max(wait, _asked_wait(answer.headers.get("Retry-After", "0")))
        except (requests.RequestException, urllib3.exceptions.HTTPError):
            cause = "the server cannot be reached, or the connection broke"
        if wait > LONGEST_WAIT:
            raise AlzError(
                f"Cannot download {url}: the server is busy, and asks for a wait of "
                f"{wait / 60:.0f} minutes. Repeat the command then."
            )
        if attempt < ATTEMPTS:
            log.info(f"Trying again in {wait:.1f} s: {cause}.")
            time.sleep(wait)
    raise AlzError(
        f"Cannot download {url}: {cause}. Check that you are online; if the files have moved, set "
        "ALZ_UN_URL to their folder. Or give them from disk with --population and --mortality."
    )


def _asked_wait(retry_after: str) -> float:
    """In seconds, from a number of them or a date."""
    from urllib3 import Retry
    from urllib3.exceptions import InvalidHeader

    try:
        return Retry().parse_retry_after(retry_after)
    except InvalidHeader:
        return 0.0
