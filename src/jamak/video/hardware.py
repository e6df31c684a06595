"""`--decoder hardware`: find the GPU's video engine, or say why there is none."""

from collections import deque
from functools import cache

import av
from av.codec.hwaccel import HWAccel, hwdevices_available
from av.video.codeccontext import VideoCodecContext

from jamak.errors import UsageError

ADVICE = "use --decoder pyav"

# FFmpeg's names, best first. Its other kinds (qsv, amf) need decoders of their own, which PyAV does not choose.
_ENGINES = {
    "cuda": "no NVIDIA GPU answers, or its driver lacks the video library (in a container, the `video` capability)",
    "videotoolbox": "VideoToolbox does not answer",
    "d3d11va": "no Direct3D 11 video device answers",
    "dxva2": "no DXVA2 device answers",
    "vaapi": "no VA-API device answers",
}
_NO_PICTURE = {"cuda": "the GPU answers, but decodes nothing: is its driver's video library, libnvcuvid, missing?"}
# One grey picture of 256x144 in H.264. FFmpeg loads a driver's video library only when it meets a picture.
_PICTURE = bytes.fromhex(
    "00000001674d403eeca0809d08000003000800f42400784020cb0000000168ebe0e4b20000000165888400eff11c9571a6ba"
    "05002e5a5f00306add22511c7c09780015219ed50000000165028888400efff11c9571a6ba05002e5a5f00306add22511c7c"
    "097800152397"
)
_MOST_KEPT = 1200  # packets since a key frame


@cache
def engine(gpu: int | None = None) -> str:
    """The name of the first engine that decodes a picture. `gpu` is the number of an NVIDIA GPU. Raises UsageError."""
    causes = []
    for name in _ENGINES:
        if name in hwdevices_available():
            try:
                codec = av.CodecContext.create("h264", "r", _settings(name, gpu))
            except av.FFmpegError:  # its number says nothing: a missing driver is "operation not permitted"
                causes.append(_ENGINES[name])
                continue
            if codec.is_hwaccel and _decodes(codec):
                return name
            if codec.is_hwaccel:
                causes.append(_NO_PICTURE.get(name, f"the {name} device answers, but decodes nothing"))
    cause = "; ".join(causes) or "this build of PyAV has no hardware decoders"
    raise UsageError(f"there is no hardware decoder here: {cause}; {ADVICE}")


def _decodes(codec: VideoCodecContext) -> bool:
    try:
        return bool(codec.decode(av.Packet(_PICTURE)) + codec.decode(None))
    except av.FFmpegError:
        return False


def accelerator(gpu: int | None = None) -> HWAccel:
    return _settings(engine(gpu), gpu)


def _settings(name: str, gpu: int | None) -> HWAccel:
    device = str(gpu) if name == "cuda" and gpu is not None else None
    return HWAccel(name, device, allow_software_fallback=False)  # a silent fallback would hide the cost


class SecondOpinion:
    """Tells a driver's fault from a damaged file, which FFmpeg reports alike, by asking the CPU's decoder."""

    def __init__(self) -> None:
        self._unasked: deque[av.Packet] = deque(maxlen=_MOST_KEPT)  # since the last key frame
        self._software: VideoCodecContext | None = None

    def note(self, packet: av.Packet) -> None:
        """Each packet, before the engine is given it."""
        if packet.is_keyframe:
            self._unasked.clear()
            self._software = None
        self._unasked.append(packet)

    def finds_no_damage(self, engine: VideoCodecContext) -> bool:
        """Whether the CPU decodes the latest packet, on which the engine failed."""
        if self._software is None:
            software = av.CodecContext.create(engine.name, "r")
            assert isinstance(software, VideoCodecContext)
            software.extradata, software.thread_count = engine.extradata, 1  # threads would report errors late
            software.width, software.height = engine.width, engine.height
            self._software = software
        is_sound = True
        while self._unasked:
            try:
                self._software.decode(self._unasked.popleft())
                is_sound = True
            except av.FFmpegError:
                is_sound = False
        return is_sound
