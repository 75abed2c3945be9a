"""The UN's bulk files, built to their description, from disk and from a server on loopback."""

import gzip
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import alzcli
from alzcli.inputs import download
from support import fetched, refused

HEAD = (
    "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,"
    "Location,VarID,Variant,Time,MidPeriod"
)
PLACES = {
    '1,900,,,,1,1,World,0,"World, all"': 900,
    "2,516,,NAM,NA,516,4,Country,913,Namibia": 1,
    "3,470,,MLT,MT,470,4,Country,925,Malta": 0.2,
}


def bulk(columns, years, rows):
    lines = [
        f"{place},2,Medium,{y},{y},{row}"
        for place, size in PLACES.items()
        for y in years
        for row in rows(size, y)
    ]
    return gzip.compress("\n".join([f"{HEAD},{columns}", *lines, ""]).encode("utf-8-sig"))


def people(size, year):
    for age in range(0, 101, 5):
        men = size * (120 - age + (year - 2020) / 10)
        yield f"{age},{age},{5 if age < 100 else -1},{men:.3f},{1.1 * men:.3f},{2.1 * men:.3f}"


def deaths(size, year):
    for number, sex in enumerate(["Male", "Female", "Total"], 1):
        for age, span in [(0, 1), (1, 4), *((a, 5) for a in range(5, 100, 5)), (100, -1)]:
            mx = (age + 1) / 1000 / number + (2100 - year) / 1e5
            yield f"{number},{sex},{age},{age},{span},{mx:.6f},0,0,1,0,4,0,0,0,0"


LIFE = "SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px,lx,dx,Lx,Sx,Tx,ex,ax"
FILES = {
    download.POPULATION_FILES[0]: bulk(
        "AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal", range(2020, 2101), people
    ),
    download.MORTALITY_FILES[0]: bulk(LIFE, range(2020, 2024), deaths),
    download.MORTALITY_FILES[1]: bulk(LIFE, range(2024, 2101), deaths),
}


def assert_namibia(inputs):
    assert inputs.value["population", "Female", 60, 2030] == pytest.approx(67_100)
    assert inputs.value["population", "Male", 95, 2030] == pytest.approx(26_000 + 21_000)
    assert inputs.value["mortality", "Female", 60, 2022] == pytest.approx(0.0305 + 0.00078)
    assert inputs.value["mortality", "Male", 60, 2100] == pytest.approx(0.061)


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Serves the files, after first acting out whatever is put in ``mishaps``."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.asked.append(self.path)
            body, mishap = FILES[self.path[1:]], served.mishaps.pop(0) if served.mishaps else None
            body = b"<html>Moved</html>" if mishap == "page" else body
            body = gzip.compress(body) if mishap == "packed again" else body
            # Too many requests until the time that the server named.
            mishap = 429 if time.monotonic() < served.busy_until else mishap
            if isinstance(mishap, dict):
                served.busy_until = time.monotonic() + mishap["busy"]
                self.send_response(429)
                self.send_header("Retry-After", str(mishap["busy"]))
            else:
                self.send_response(mishap if isinstance(mishap, int) else 200)
            if mishap in ("labelled", "packed again"):
                self.send_header("Content-Encoding", "gzip")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:1000] if mishap == "cut" else body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.asked, served.mishaps, served.busy_until = [], [], 0
        monkeypatch.setenv("ALZ_UN_URL", f"http://127.0.0.1:{served.server_port}")
        monkeypatch.setenv("ALZ_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=served.serve_forever, args=(0.02,), daemon=True).start()
        yield served
        served.shutdown()


def test_from_disk():
    people, *deaths = paths = [Path(name) for name in FILES]
    for path in paths:
        path.write_bytes(FILES[path.name])
    assert_namibia(fetched("Namibia", population=people, mortality=deaths))
    with pytest.raises(alzcli.AlzError, match="no population rows for Spain, only for MLT, NAM"):
        fetched("Spain", population=people)


@pytest.mark.parametrize("decimal", [".", ","])
def test_after_a_spreadsheet_saved_it_with_semicolons(decimal):
    text = gzip.decompress(FILES[download.POPULATION_FILES[0]]).decode()
    Path("people.csv").write_text(text.replace(",", ";").replace(".", decimal))
    assert fetched("NAM", population="people.csv").value[
        "population", "Female", 60, 2030
    ] == pytest.approx(67_100)


def test_downloads_once_and_again_only_what_is_damaged(server):
    assert_namibia(fetched("Namibia", download_un=True))
    assert len(server.asked) == 3
    cached = next(Path("cache").rglob("*Population*"))
    cached.write_bytes(cached.read_bytes()[:-100])
    assert_namibia(fetched("Namibia", download_un=True))
    assert server.asked[3:] == [f"/{cached.name}"]


def test_a_broken_or_wrong_download_is_tried_again(server):
    server.mishaps += ["cut", 503, None, "page"]
    assert_namibia(fetched("Namibia", download_un=True))
    assert len(server.asked) == 6


def test_a_busy_server_is_given_the_time_that_it_asks_for(server):
    server.mishaps += [{"busy": 2}]
    assert_namibia(fetched("Namibia", download_un=True))
    assert len(server.asked) == 4


def test_a_long_wait_is_left_to_the_user(server):
    server.mishaps += [{"busy": 3600}]
    assert "a wait of 60 minutes" in refused("fetch-inputs", "--download-un")


def test_a_content_encoding_does_no_harm(server):
    server.mishaps += ["labelled", "packed again"]
    assert_namibia(fetched("Namibia", download_un=True))
    assert len(server.asked) == 3


def test_files_that_have_moved_name_the_setting(server):
    server.mishaps += [404]
    assert (
        "answered 404. Check that you are online; if the files have moved, set ALZ_UN_URL"
        in refused("fetch-inputs", "--download-un")
    )
    assert len(server.asked) == 1
    assert not [path for path in Path("cache").rglob("*") if path.is_file()]


def test_offline(server, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ALZ_UN_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert "cannot be reached" in refused("fetch-inputs", "--download-un")
