"""The hardware decoder, as far as it can be tried without one: its refusals, and its frames as made in software."""

from types import SimpleNamespace

import av
import numpy as np
import pytest
from av.codec.hwaccel import HWAccel
from support.canned import CannedPipeline, jamak
from support.numbered import numbered_clip, steady, timeline

from jamak import InputError, JamakWarning, UsageError
from jamak.video import container, decoding, hardware, planes
from jamak.video.files import ReadFault
from jamak.video.planes import Framer, Geometry


@pytest.fixture(autouse=True)
def _no_remembered_engine():
    hardware.engine.cache_clear()
    yield
    hardware.engine.cache_clear()


@pytest.fixture
def _no_swscale(monkeypatch):
    monkeypatch.setattr(planes, "VideoReformatter", lambda: None)


@pytest.mark.usefixtures("_no_swscale")
@pytest.mark.parametrize("format", ["nv12", "p010le"])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("size", [(64, 32), (50, 22)])
def test_an_engines_frames_are_taken_as_they_are(format, turned, size):
    samples = np.random.default_rng(0).integers(16, 236, (size[1] * 3 // 2, size[0]), np.uint8)
    planar = av.VideoFrame.from_ndarray(samples, "yuv420p")
    framer = Framer(Geometry(*size, transpose=turned))
    expected, frame = framer(planar, 0, 1), framer(planar.reformat(format=format), 0, 1)
    for name in "yuv":
        plane = getattr(frame, name)
        assert (plane.dtype, plane.strides[1]) == (np.uint8, 1)
        assert np.array_equal(plane, getattr(expected, name))
    assert format != "nv12" or turned or not frame.y.flags.writeable  # still the decoder's own memory


def test_full_range_is_still_brought_into_range():
    white = av.VideoFrame.from_ndarray(np.full((8, 8, 3), 255, np.uint8)).reformat(format="nv12", dst_color_range=2)
    assert Framer(Geometry(8, 8))(white, 0, 1).y[0, 0] == 235


@pytest.mark.parametrize(("built", "words"), [([], "this build of PyAV"), (["qsv", "cuda"], "no NVIDIA GPU answers")])
def test_it_is_refused_with_the_cause_before_any_model_loads(tmp_path, monkeypatch, built, words):
    def no_device(name, gpu):
        raise av.error.PermissionError(1, "Operation not permitted")

    monkeypatch.setattr(hardware, "hwdevices_available", lambda: built)
    monkeypatch.setattr(hardware, "_settings", no_device)
    path, pipeline = numbered_clip(tmp_path / "a.mp4", 2), CannedPipeline(monkeypatch, [])
    with pytest.raises(UsageError, match=words):
        timeline(path, decoder="hardware")
    result = jamak("read", path, path, "--decoder", "hardware")
    assert (result.exit_code, result.stderr.count("--decoder pyav"), pipeline.loads) == (2, 1, [])


def test_a_codec_that_no_engine_has_is_not_decoded_in_software_instead(tmp_path, monkeypatch):
    monkeypatch.setattr(hardware, "engine", lambda gpu: "cuda")
    with pytest.raises(InputError, match="cannot take this huffyuv video; use --decoder pyav"):
        timeline(numbered_clip(tmp_path / "a.avi", 2, codec="huffyuv", pixel_format="yuv422p"), decoder="hardware")


@pytest.mark.usefixtures("_no_swscale")
@pytest.mark.parametrize("format", ["nv12", "p010le", None])
def test_reading_through_a_stand_in_engine(tmp_path, monkeypatch, format):
    asked, decode = [], decoding.Decoding._decode

    def on_hardware(source, settings, codec, index):
        asked.append(settings)
        return container.open_container(source, {})

    def downloaded(self, packet):
        return [picture.reformat(format=format) for picture in decode(self, packet) if format]

    monkeypatch.setattr(hardware, "engine", lambda gpu: "cuda")
    monkeypatch.setattr(container, "_on_hardware", on_hardware)
    monkeypatch.setattr(decoding.Decoding, "_decode", downloaded)
    path = numbered_clip(tmp_path / "a.mp4", 10)
    if format is None:  # an engine that has the codec but not this profile gives no frame
        with pytest.raises(InputError, match="cannot take this h264 video"):
            timeline(path, decoder="hardware")
        return
    assert timeline(path, decoder="hardware", gpu=1, start=0.2) == steady(range(5, 10))
    assert {(type(s), s.device_id, s.allow_software_fallback) for s in asked} == {(HWAccel, 1, False)}


class Engine:
    """A decoder whose driver fails on some of its packets."""

    is_hwaccel = True

    def __init__(self, codec, failing, error):
        self.codec, self.failing, self.error, self.count = codec, failing, error, 0

    def __getattr__(self, name):
        return getattr(self.codec, name)

    def decode(self, packet):
        self.count += 1
        if self.count in self.failing:
            raise self.error(1, "the driver's words")
        return self.codec.decode(packet)


def on_engine(monkeypatch, failing=(), error=None):
    use = decoding.Decoding._use

    def used(self, stream):
        use(self, stream)
        self._codec = Engine(self._codec, failing, error)

    monkeypatch.setattr(hardware, "engine", lambda gpu: "cuda")
    monkeypatch.setattr(container, "_on_hardware", lambda source, *_: container.open_container(source, {}))
    monkeypatch.setattr(decoding.Decoding, "_use", used)


@pytest.mark.parametrize("error", [av.error.ExternalError, av.error.InvalidDataError, av.error.MemoryError])
@pytest.mark.parametrize("failing", [[26], range(26, 99), [51]])
@pytest.mark.parametrize("name", ["a.mp4", "a.ts"])
def test_a_drivers_fault_is_not_damage(tmp_path, monkeypatch, name, failing, error):
    on_engine(monkeypatch, failing, error)
    with pytest.raises(ReadFault, match=r"the hardware decoder failed near [01]\.\d s .*--decoder pyav"):
        timeline(numbered_clip(tmp_path / name, options={"g": "10"}), decoder="hardware")


def test_damage_is_not_a_drivers_fault(tmp_path, monkeypatch):
    on_engine(monkeypatch)
    path = numbered_clip(tmp_path / "a.mp4", options={"g": "10", "bf": "0"})
    with av.open(path) as file:
        place = [packet.pos for packet in file.demux()][25]
    path.write_bytes(path.read_bytes()[:place] + b"\xff" * 8 + path.read_bytes()[place + 8 :])
    with pytest.warns(JamakWarning, match="damaged near"):
        assert timeline(path, decoder="hardware")[-20:] == steady(range(30, 50))


@pytest.mark.parametrize("failing", [[], [1]])
def test_an_engine_is_chosen_only_if_it_decodes_a_picture(monkeypatch, failing):
    engine = Engine(av.CodecContext.create("h264", "r"), failing, av.error.PermissionError)
    contexts = SimpleNamespace(create=lambda *_: engine)
    monkeypatch.setattr(hardware, "hwdevices_available", lambda: ["cuda"])
    monkeypatch.setattr(hardware.av, "CodecContext", contexts)
    if failing:
        with pytest.raises(UsageError, match="libnvcuvid"):
            hardware.engine()
    else:
        assert hardware.engine() == "cuda"
