"""Run the command line over a stand-in for the models, which opens each input and gives canned captions."""

from typer.testing import CliRunner

from jamak import Reading, video
from jamak.cli import app


def jamak(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


class CannedPipeline:
    def __init__(self, monkeypatch, captions):
        self.captions = captions  # or an exception to raise
        self.loads = []
        monkeypatch.setattr("jamak.cli.loading._load", lambda options: self.loads.append(options) or self)

    def read(self, path, progress=None):
        if isinstance(self.captions, BaseException):
            raise self.captions
        height, width, _ = video.frame_at(path, 0).shape
        duration = 0.0
        if not video.is_still(path):
            with video.open_video(path) as opened:
                duration = max(frame.time + frame.duration for frame in opened.frames())
            progress(duration, opened.duration)
        return Reading(str(path), width, height, duration, (), tuple(self.captions))
