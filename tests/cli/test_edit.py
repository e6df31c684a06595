"""`jamak edit` as a process, with the fake reader."""

import json
import re
import subprocess
from urllib.request import ProxyHandler, build_opener

from support.fake_reader import fake_video, jamak_command, use_fake_reader, wait_for

from jamak import Archive


def test_it_needs_no_index_and_a_missing_video_stops_nothing(tmp_path, monkeypatch):
    use_fake_reader(monkeypatch, tmp_path)
    home = (
        f"import platformdirs, pathlib; platformdirs.user_data_path = lambda *a, **k: pathlib.Path({str(tmp_path)!r})"
    )
    videos = tmp_path / "absent.mp4", fake_video(tmp_path / "a.mp4", "읽은 줄")
    command = jamak_command("edit", *videos, "--port", 0, "--no-browser", before=home)
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace") as server:
        try:
            assert "absent.mp4: no such file" in server.stderr.readline()
            address = re.search(r"(http://127\.0\.0\.1:\d+/)\?view=edit&file=1 ", server.stderr.readline())[1]

            def state():
                with build_opener(ProxyHandler({})).open(f"{address}api/videos") as answer:
                    return json.load(answer)["videos"][0]["state"]

            wait_for(lambda: state() == "read")
        finally:
            server.terminate()
    assert [hit.source for hit in Archive(tmp_path / "editor.db").search("읽은")] == [str(videos[1].resolve())]
