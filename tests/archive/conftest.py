import pytest
from support.fake_reader import use_fake_reader, use_no_processes

from jamak import Archive


@pytest.fixture
def archive(tmp_path, monkeypatch):
    use_fake_reader(monkeypatch, tmp_path)
    return Archive(tmp_path / "jamak.db")


@pytest.fixture
def inline(monkeypatch):
    use_no_processes(monkeypatch)


@pytest.fixture
def videos(tmp_path):
    (tmp_path / "videos").mkdir()
    return tmp_path / "videos"
