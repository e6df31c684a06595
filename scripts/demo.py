"""`make demo`: read a video, write its subtitles, list its lanes, search for and count a word, and list the people."""

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

from jamak import Archive, Reading
from jamak.formats import output_names, write_whole

CUES_SHOWN = 3
# The sample's name tells nothing, so a catalogue gives it a date. The station is as made up as its news.
CATALOGUE = "파일명,방송일시,채널,프로그램\nsample.mp4,2024-12-02 19:00,새솔방송,저녁 소식\n"


def jamak(*arguments: str | Path) -> None:
    """Show a command and run it. If it fails, it has said why, so just stop."""
    words = list(map(str, arguments))
    print(f"\n$ {shlex.join(['jamak', *words])}", flush=True)
    if code := subprocess.run([sys.executable, "-m", "jamak", *words]).returncode:
        sys.exit(code)


def word_to_find(reading: Reading) -> str | None:
    """A word of a sure caption. Best is one that also hides inside a longer word, as 서울 does in 서울에서."""
    ranked = sorted(reading.captions, key=lambda caption: (caption.role != "caption", -caption.confidence))
    text = " ".join(caption.text for caption in ranked)
    words = re.findall(r"[가-힣]{2,}", text) or re.findall(r"[^\W_]+", text)
    beginnings = {word[:length] for word in words for length in range(2, len(word))}
    return next((word for word in words if word in beginnings), words[0] if words else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", nargs="?", help="by default, a newscast that is drawn on the spot")
    parser.add_argument("--folder", type=Path, default=Path("demo"), help="for all that the demo writes")
    arguments = parser.parse_args()
    folder = arguments.folder
    video = Path(arguments.video).expanduser() if arguments.video else folder / "sample.mp4"
    if not arguments.video and not video.exists():
        from jamak.synth.sample import write_sample

        print(f"Drawing a sample newscast: {video}", flush=True)
        write_sample(video)
    if not video.is_file():
        sys.exit(f"error: {video}: " + ("a folder; the demo takes one file" if video.is_dir() else "no such file"))
    video = video.absolute() if str(video).startswith("-") else video

    subtitles = folder / output_names([video], "srt")[0]
    database = subtitles.with_suffix(".db")  # one for each video, so that the hits are this one's
    folder.mkdir(parents=True, exist_ok=True)
    # Indexing reads the video, so the subtitles come from the index: `jamak read` would read it a second time.
    listed: list[str | Path] = []
    if not arguments.video:
        listed = ["--catalogue", folder / "catalogue.csv"]
        write_whole(listed[1], CATALOGUE)
    jamak("index", video, "--db", database, "--outdated", *listed)
    jamak("export", video, "--db", database, "-o", subtitles)
    cues = subtitles.read_text(encoding="utf-8").split("\n\n")[:-1]
    print(*cues[:CUES_SHOWN], f"Cues in {subtitles}: {len(cues)}", sep="\n\n")
    word = word_to_find(next(Archive(database).readings(video)))
    if word is None:
        print(f"\nNo text was found in {video}, so there is nothing to search for.")
        return
    saved = subtitles.with_suffix(".json")
    jamak("export", video, "--db", database, "-o", saved)
    jamak("lanes", saved, "--picture", subtitles.with_name(f"{subtitles.stem}-lanes.png"))
    jamak("search", word, "--db", database, "--limit", "5")
    jamak("count", word, "--db", database)
    jamak("people", "--db", database)
    print(f"\nFor subtitles alone:    {shlex.join(['jamak', 'read', str(video), '-o', str(subtitles)])}")
    print(f"For one lane alone:     {shlex.join(['jamak', 'read', str(saved), '--lanes', '0'])}")
    print(f"To search in a browser: {shlex.join(['jamak', 'serve', '--db', str(database)])}")


if __name__ == "__main__":
    main()
