"""The server by itself: whom it answers, what it serves and keeps, and how it stops."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from urllib.parse import urlencode, urlsplit

import pytest

from bassfit.app import guard, uploads
from bassfit.app.jobs import Jobs
from bassfit.app.page import EXAMPLES
from bassfit.app.server import running
from bassfit.cli.main import main
from bassfit.progress import progress
from bassfit.tables import limits

SALES = b"year,sales\n2021,3\n2022,8\n"


def request(address, path, body=None, method=None, **headers):
    link = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    link.request(method or ("GET" if body is None else "POST"), path, body, headers)
    response = link.getresponse()
    response.text = response.read().decode()
    link.close()
    return response


def send(address, content, name="sales.csv", **query):
    path = "/files?" + urlencode({"name": name, **query})
    return json.loads(request(address, path, content).text)


def ask(address, token, **form):
    lines = request(address, f"/files/{token}/answer", json.dumps(form)).text.split("\n")
    return {kind: said for line in filter(None, lines) for kind, said in json.loads(line).items()}


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    """An app whose copies can be seen."""
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with running() as address:
        yield address, lambda: sorted(path for path in folder.rglob("*") if path.is_file())
    assert not list(folder.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "shop.example"},
        {"Host": "127.0.0.1.shop.example"},
        {"Host": "shop.example", "Origin": "http://shop.example"},
        {"Host": ""},
        {"Origin": "https://shop.example"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site", "Sec_Fetch_Dest": "iframe"},
    ],
    ids=str,
)
def test_other_sites_and_hosts_are_refused(address, headers):
    token = send(address, SALES)["token"]
    for path, body in (("/", None), ("/files", SALES), (f"/files/{token}/answer", "{}")):
        assert request(address, path, body, **headers).status == 403, path
        assert request(address, path, body, Origin=address.rstrip("/")).status == 200, path


def test_a_link_may_open_the_page_and_nothing_else(address):
    link = {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "document"}
    page = request(address, "/", Host="localhost:9000", **link)
    assert page.status == 200
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert request(address, "/files", SALES, **link).status == 403


def test_it_serves_no_file_but_its_own(address, root):
    for name, *_ in EXAMPLES:
        assert request(address, f"/examples/{name}").text == (root / "data" / name).read_text()
    token = send(address, SALES)["token"]
    for path in (
        "/server.py",
        "/static/app.js",
        "/examples/../server.py",
        "/examples/%2e%2e/server.py",
        f"/{root}/pyproject.toml",
        f"/files/{token}/file/sales.csv",
    ):
        assert request(address, path).status == 404, path


def test_a_form_cannot_name_a_file(address, save):
    model = str(save("unknown = 1", "model.toml"))
    token = send(address, SALES)["token"]
    named, plain = ask(address, token, model=model, network=model, file=model), ask(address, token)
    assert named | {"progress": None} == plain | {"progress": None}  # only the first is fitted


@pytest.mark.parametrize(
    "body", ["", "[]", '{"horizon": 3}', "[" * 50_000, " " * 3_000_000 + "{}"], ids=len
)
def test_what_is_not_the_form_is_refused(address, body):
    assert request(address, f"/files/{send(address, SALES)['token']}/answer", body).status == 400


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x89PNG\r\n\x1a\n\0\0",
        b"PK\x03\x04 cut short",
        b"year,sales\n2021,0\n2022,0\n",
    ],
)
def test_a_bad_file_gets_the_commands_message(address, save, tmp_path, capsys, content):
    assert main(["forecast", str(save(content, "Q3 ä.csv")), "--out", str(tmp_path / "out")]) == 2
    said = ask(address, send(address, content, "Q3 ä.csv")["token"])["problem"]["text"]
    assert capsys.readouterr().err == f"bassfit: error: {said}\n"


def test_an_oversized_file_is_not_kept_whatever_it_claims(own_folder, save, monkeypatch, capsys):
    (address, kept), large = own_folder, b"1\n" * 1_000_001
    monkeypatch.setattr(limits, "FILE_BYTES", 2_000_000)
    assert main(["read", str(save(large))]) == 2
    message = capsys.readouterr().err.removeprefix("bassfit: error: ").strip()
    assert send(address, b"", size=len(large)) == {"error": message}
    assert send(address, large, size=5) == {"error": message}
    assert kept() == []
    assert "read" in ask(address, send(address, SALES)["token"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["../../../x.csv", "/x.csv", "..", "", "a\0b", "é" * 300], ids=len)
def test_any_name_stays_in_the_apps_folder(own_folder, name):
    address, kept = own_folder
    token = send(address, SALES, name)["token"]
    assert [path.parents[1].name for path in kept()] == [token]
    assert "2 years" in ask(address, token)["read"]["html"]


def test_copies_go_when_dropped_or_long_unused(own_folder, monkeypatch):
    address, kept = own_folder
    monkeypatch.setattr(uploads, "_MOST_FILES", 2)
    first, second = (send(address, SALES, name)["token"] for name in "ab")
    ask(address, first)
    send(address, SALES, "c")
    assert sorted(path.name for path in kept()) == ["a", "c"]
    assert request(address, f"/files/{second}/answer", "{}").status == 410
    request(address, f"/files/{first}", method="DELETE")
    assert [path.name for path in kept()] == ["c"]


def test_a_job_tells_of_its_outer_steps_and_stops_when_unwanted():
    heard, ended, stops = [], threading.Event(), []
    started = threading.Event()

    def work():
        started.wait()
        with progress("Counting", 5) as advance:
            for _ in range(5):
                with progress("Inside"):
                    advance()
        yield {"answer": 5}

    def hear(event):
        heard.append(event)
        if len(heard) == 3:
            stops[0]()
        if event is None:
            ended.set()

    stops.append(Jobs().start(work(), hear))
    started.set()
    assert ended.wait(60)
    assert heard == [*({"progress": ("Counting", done, 5)} for done in range(3)), None]


def test_a_fault_is_reported_and_the_app_lives_on(address, monkeypatch):
    token = send(address, SALES)["token"]
    with monkeypatch.context() as patch:
        patch.setattr("bassfit.app.replies.preview_of", lambda *_: 1 / 0)
        assert "a fault in bassfit (ZeroDivisionError" in ask(address, token)["error"]
    assert "read" in ask(address, token)


def test_a_port_that_cannot_be_had_is_refused(address, capsys):
    for port in (urlsplit(address).port, 70000):
        assert main(["app", "--no-browser", "--port", str(port)]) == 2
        assert re.fullmatch(r"bassfit: error: .*--port.*\n", capsys.readouterr().err)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_the_command_opens_the_browser_and_leaves_nothing_behind(tmp_path):
    code = (
        "import sys, webbrowser; from bassfit.cli.main import main; "
        "webbrowser.open = lambda address: print('Opened', address, flush=True); sys.exit(main())"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, "app"],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as app:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", app.stdout.readline())[0]
            assert [app.stdout.readline() for _ in range(2)][1] == f"Opened {address}\n"
            send(address, SALES)
            assert list(tmp_path.rglob("sales.csv"))
            app.send_signal(signal.SIGTERM)
            assert app.wait(120) == 0
            assert "Traceback" not in app.stderr.read()
        finally:
            app.kill()
    assert not list(tmp_path.glob("bassfit-app-*"))


def test_a_librarys_panic_reaches_the_page(address, monkeypatch):
    class Panic(BaseException):
        pass

    def panic(*_):
        raise Panic("out of bounds")

    monkeypatch.setattr("bassfit.app.replies.preview_of", panic)
    assert "out of bounds" in ask(address, send(address, SALES)["token"])["error"]


def test_stopping_during_an_upload_is_quiet(caplog):
    with running() as address:
        link = http.client.HTTPConnection(urlsplit(address).netloc, timeout=30)
        link.request("POST", "/files?name=sales.csv", b"year", {"Content-Length": "1000"})
        request(address, "/app.css")  # by now the upload is being waited for
    assert "stopping" in link.getresponse().read().decode()
    link.close()
    assert not [record for record in caplog.records if record.levelname == "ERROR"]


@pytest.mark.parametrize(
    ("content", "button"),
    [
        ("year,a,b / 2020,1,7 / 2021,5,2", "b"),
        ("year,a,b / 2020,1,7 / 2021,5,2", "All of them, each as a product"),
        ("units / " + " / ".join(str(n * n) for n in range(1, 40)), "A running total"),
        ("date,units / 01/02/2024,5 / 02/03/2024,9 / 05/06/2024,4", "1 February"),
        ("year,metric,value / 2020,sold,4 / 2020,stock,9 / 2021,sold,6", "Only sold"),
        ("date,amount,currency / 2024-01-01,4.5,USD / 2024-01-02,9,EUR", "Only USD"),
        ("date,units / 2024-01-20,4 / 2024-01-20,9 / 2024-01-21,5", "Sum all by day"),
    ],
)  # fmt: skip
@pytest.mark.slow
def test_an_ambiguous_file_gets_a_question_whose_answers_settle_it(address, content, button):
    token = send(address, content.replace(" / ", "\n").encode())["token"]
    question = ask(address, token)["problem"]
    assert question["text"].endswith("?") and "--" not in json.dumps(question)
    reply = ask(address, token, **dict(question["answers"])[button])
    assert "answer" in reply or reply["problem"]["text"] != question["text"]


@pytest.mark.parametrize(
    ("form", "field"),
    [
        ({"market_size": "lots"}, "market_size"),
        ({"market_size": "5"}, "market_size"),
        ({"holidays": "Narnia"}, "holidays"),
        ({"order_price": "9", "order_cost": "x"}, "order_cost"),
        ({"order_price": "9", "order_cost": "4", "order_salvage": "6"}, "order_salvage"),
        ({"horizon": "0"}, "horizon"),
        ({"ignore": "lately"}, "ignore"),
    ],
)
def test_a_problem_names_its_field_and_no_flag(address, form, field):
    problem = ask(address, send(address, SALES)["token"], **form)["problem"]
    assert problem["field"] == field and not re.search("--|_", problem["text"])


def test_no_name_leads_out_of_the_projects_folder(address, projects):
    (outside := projects.parent / "outside").mkdir()
    (outside / "project.json").write_text("{}")
    for action in ("open", "sales", "rename", "delete"):
        body = json.dumps({"name": "../outside", "to": "x"})
        assert "no project" in request(address, f"/projects/{action}", body).text
    assert (
        "no project"
        in ask(address, send(address, SALES, project="../outside")["token"])["problem"]["text"]
    )
    name = ask(address, send(address, SALES, "../mine.csv", project="")["token"])["answer"][
        "project"
    ]
    assert (projects / name / "archive.csv").is_file() and [*outside.iterdir()] == [
        outside / "project.json"
    ]
    assert (
        request(address, "/projects/rename", json.dumps({"name": name, "to": "../x"})).status == 400
    )
    assert request(address, "/projects/list", "{}", Origin="https://shop.example").status == 403


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs user ids")
def test_another_user_of_the_machine_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(guard, "_SOCKET_TABLES", (table := tmp_path / "tcp",))
    scope = {"client": ("127.0.0.1", 0x9C40), "server": ("127.0.0.1", 0x1F90)}
    for user, is_refused in ((os.getuid(), False), (os.getuid() + 1, True)):
        table.write_text(f"header\n0: 0100007F:9C40 0100007F:1F90 01 0:0 0:0 0 {user} 0 1")
        assert guard._is_another_users(scope) == is_refused


@pytest.mark.slow
def test_deleting_a_project_leaves_the_users_own_files(address, projects):
    name = ask(address, send(address, SALES, "own.csv", project="")["token"])["answer"]["project"]
    own = [projects / name / x for x in ("orders.csv", "earlier-1/plan.csv", "earlier-1 x/a.txt")]
    for path in own:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    request(address, "/projects/delete", json.dumps({"name": name}))
    assert {path for path in (projects / name).rglob("*") if path.is_file()} == set(own)


@pytest.mark.slow
def test_a_product_that_is_gone_or_has_failed_blocks_nothing(address):
    rows = [f"{x},{2020 + at},{sold}" for x in "AB" for at, sold in enumerate((30, 50, 90, 70))]
    token = send(address, "\n".join(["product,year,units", *rows]).encode())["token"]
    products = json.dumps({"A": {"market_size": "5"}, "C": {"price": "9"}})
    answer = ask(address, token, by="product", products=products, series="A")["answer"]
    assert "\nC," not in answer["products"]
    assert "already sold" in answer["workbench"]["chosen"]
