"""`--decoder hardware`: find the GPU's video engine, or say why there is none."""

from functools import cache

import av
from av.codec.hwaccel import HWAccel, hwdevices_available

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


@cache
def engine(gpu: int | None = None) -> str:
    """The name of the first engine that opens. `gpu` is the number of an NVIDIA GPU. Raises UsageError."""
    causes = []
    for name in _ENGINES:
        if name in hwdevices_available():
            try:
                if av.CodecContext.create("h264", "r", _settings(name, gpu)).is_hwaccel:
                    return name
            except av.FFmpegError:  # its number says nothing: a missing driver is "operation not permitted"
                causes.append(_ENGINES[name])
    cause = "; ".join(causes) or "this build of PyAV has no hardware decoders"
    raise UsageError(f"there is no hardware decoder here: {cause}; {ADVICE}")


def accelerator(gpu: int | None = None) -> HWAccel:
    return _settings(engine(gpu), gpu)


def _settings(name: str, gpu: int | None) -> HWAccel:
    device = str(gpu) if name == "cuda" and gpu is not None else None
    return HWAccel(name, device, allow_software_fallback=False)  # a silent fallback would hide the cost
