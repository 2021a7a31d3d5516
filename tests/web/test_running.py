"""Starting the app, what it turns away, and what it survives."""

import http.client
from urllib.parse import urlsplit

import psutil
import pytest

import pierrel_bayes as pb
from pierrel_bayes.support.sheets.limits import FILE_BYTES
from tests.builders import uncertain, write_berth
from tests.planning.ports import lined
from tests.web.driving import Planner, served

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("web/running")]
SOCKET = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
SOCKET["Sec-WebSocket-Key"] = "dGhlIHNhbXBsZSBub25jZQ=="
SOCKET_PATH = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    """A port whose one berth names a survey outside its folder."""
    top = tmp_path_factory.mktemp("top")
    (top / "private.csv").write_text("date,pile,row,level_m,thickness_mm\nSECRET,A-1,1,0,9\n", encoding="utf-8")
    write_berth(top / "port" / "a.toml", uncertain(inspections={"thickness": ["../private.csv"]}))
    documents = top / "port" / "pierrel-out" / "documents"
    documents.mkdir(parents=True)
    (documents / "report.html").write_text("ours", encoding="utf-8")
    (documents / "link.csv").symlink_to(top / "private.csv")
    with served(top / "port") as (process, address):
        yield process, address


def status(address, path, method="GET", **headers):
    """`{key}` in the path stands for the run's key."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc, timeout=120)
    connection.request(method, path.format(key=parts.path.strip("/")), headers=headers)
    return connection.getresponse().status


def test_it_listens_on_loopback_alone(app):
    sockets = psutil.Process(app[0].pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("path", "headers", "granted"), [("", {}, 200), ("files/report.html", {}, 200), (SOCKET_PATH, SOCKET, 101)]
)
def test_a_request_needs_the_key_and_our_own_host_and_origin(app, path, headers, granted):
    address = app[1]
    own = f"/{{key}}/{path}"
    assert status(address, own, **headers, Origin=f"http://{urlsplit(address).netloc}") == granted
    for wrong in (f"/{path}", f"/{{key}}x/{path}", f"/%E9%8D%B5/{path}"):
        assert status(address, wrong, **headers) == 403
    for foreign in ({"Origin": "http://example.invalid"}, {"Origin": "http://127.0.0.1:1"}, {"Origin": "null"}):
        assert status(address, own, **headers, **foreign) == 403
    assert status(address, own, **headers, Host="example.invalid") == 403


@pytest.mark.parametrize("name", ["../../a.toml", "..%2F..%2F..%2Fprivate.csv", "link.csv"])
def test_no_file_but_a_document_is_served(app, name):
    assert status(app[1], f"/{{key}}/files/{name}") == 403


def test_an_oversized_upload_is_refused_before_it_is_read(app):
    path = "/{key}/_nicegui/client/any/upload/1"
    assert status(app[1], path, "POST", **{"Content-Length": str(2 * FILE_BYTES)}) == 413
    assert status(app[1], path, "POST", **{"Transfer-Encoding": "chunked"}) == 411


def test_a_record_outside_the_folder_is_not_read(app, browser):
    planner = Planner(browser, app[1])
    planner.go()
    planner.sees("is outside the port's folder", "#errors")
    planner.go("records", "a.toml")
    planner.press("Show")
    planner.sees("is outside the port's folder", "#faults")
    assert "SECRET" not in planner.text()
    planner.go("describe", "../private.csv")
    planner.sees("has no such berth")


def test_a_new_port_is_started_and_its_launcher_opens_it_again(browser, tmp_path):
    with served() as (_, address):
        planner = Planner(browser, address)
        planner.go()
        planner.type("Folder", tmp_path)
        planner.press("Open this folder")
        planner.sees(f"{tmp_path}: is not a port's folder")
        planner.type("Name of the port", "若浦 港")
        planner.press("Start this port")
        planner.sees("This port has no berths yet")
        planner.press("Another port")
        planner.type("Folder", tmp_path)
        planner.sees("若浦-港", ".buttons")
        planner.press("Open the demo")
        planner.sees("North 1")
    assert pb.load_berth(tmp_path / "pierrel-demo" / "north-1.toml").synthetic
    moved = (tmp_path / "若浦-港").rename(tmp_path / "moved $HOME")
    with served(command=[moved / "Open this port.sh"]) as (_, address):
        planner = Planner(browser, address)
        planner.go()
        planner.sees("若浦 港", ".port-name")


def test_a_run_is_cancelled_and_killed_and_nothing_is_lost(browser, tmp_path):
    for number in range(3):
        write_berth(tmp_path / f"{number}.toml", lined(f"Lined {number}", more_mm=3 + number))
    with served(tmp_path, "--year", 2026) as (process, address):
        planner = Planner(browser, address)
        planner.go("plan")
        planner.press("Cancel")
        planner.sees("The calculation has stopped")
        planner.type("Budget for each year", "80,000,000")
        planner.press("Plan on this budget")
        planner.until(lambda: "of 3)" in (status := planner.text(".status")) and "Undo" in status)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        planner.until(lambda: not any(map(is_alive, workers)))
    with served(tmp_path, "--year", 2026) as (_, address):
        planner = Planner(browser, address)
        planner.go("plan")
        planner.settles("Undo: the budget")
        plan = pb.load_port_result(tmp_path / "pierrel-out")
        assert (plan.budget, len(plan.ranking.berths)) == (8e7, 3)
        planner.undo()
    assert not (tmp_path / "port.toml").exists()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
