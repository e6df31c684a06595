import hashlib
import json
import random
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jamak import charset, paths
from jamak.synth import downloads
from jamak.synth.captions import SCRIPTS, caption
from jamak.synth.cleaning import FORMS
from jamak.synth.mixed import MixedScript
from jamak.synth.text import Corpus

FILES = {
    "raw/2.json": [{"review": "배우가 &quot;좋다&quot;"}],
    "raw/1.json": [{"review": "ねこ"}, {"review": "봄  소식"}],
}


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """A local repository whose newest commit has lost the files, and a manifest that pins the one before."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    (home := tmp_path / "글 repo" / "raw").mkdir(parents=True)

    def git(*words):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", *words]
        return subprocess.check_output(command, cwd=home.parent, encoding="utf-8").strip()

    for name, records in FILES.items():
        (home.parent / name).write_text(json.dumps(records))
    digest = hashlib.sha256(b"".join((home.parent / name).read_bytes() for name in sorted(FILES))).hexdigest()
    git("init"), git("add", "."), git("commit", "-m", "texts")
    commit = git("rev-parse", "HEAD")
    git("rm", "-r", "raw"), git("commit", "-m", "gone")
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(paths, "MANIFESTS", tmp_path)

    def write(**changes):
        fields = {"name": "reviews", "kind": "korean", "package": f"git:{home.parent.as_uri()}", "version": commit}
        fields |= {"licence": "CC0", "form": "reviews", "files": ["raw/*.json"], "sha256": digest, **changes}
        (tmp_path / "text.toml").write_text(
            "[[source]]\n" + "".join(f"{k}={json.dumps(v)}\n" for k, v in fields.items())
        )

    return write


def test_text_comes_from_a_pinned_commit_and_is_cleaned_and_kept(publish, monkeypatch):
    publish()
    assert Corpus(download=True).texts == [["봄 소식", '배우가 "좋다"']]
    monkeypatch.setattr(downloads.subprocess, "run", None)
    assert Corpus(download=True).texts == [["봄 소식", '배우가 "좋다"']]


@pytest.mark.parametrize(
    ("fault", "cause"), [({"sha256": "0" * 64}, "checksum"), ({"package": "git:file:///no/such/place"}, "cannot get")]
)
def test_text_that_cannot_be_had_is_named_and_made_up_instead(publish, caplog, fault, cause):
    publish(**fault)
    corpus = Corpus(download=True)
    assert corpus.texts == []
    assert corpus.sentence(random.Random(0))
    assert "Left out reviews" in caplog.text
    assert cause in caplog.text


def test_every_form_of_the_manifest_is_known():
    assert {source.form for source in downloads.manifest("text")} == set(FORMS)


@pytest.mark.parametrize(
    ("form", "raw", "lines"),
    [
        ("ynat", 'index,title\n0,"봄, 그리고 비"\n', ["봄, 그리고 비"]),
        ("ynat", 'index\ttitle\n0\t"봄" 소식\n', ['"봄" 소식']),
        ("quoted-lines", '"그는 ""봄"" 이라고"\n하나, 둘', ['그는 "봄" 이라고', "하나, 둘"]),
        ("prose", "3.5도 올랐다. 덥지요? 네\n끝", ["3.5도 올랐다.", "덥지요?", "네", "끝"]),
        ("klue", "## 주석\n## klue-ner-1\t<서울:LC>의 봄\n서\tB-LC", ["서울의 봄"]),
        ("labelled", "2\t문 열어 줘\n0\t봄", ["문 열어 줘", "봄"]),
        ("sentence-pairs", 'id\tsentence1\tsentence2\n1\t"봄\t비', ['"봄', "비"]),
        ("mecab", "\0NNP,지명,T,달내골,*\0VV,*,F,달리,*\0NNG,*,F,아주아주긴말,*", ["달내골"]),
        ("dictionary", "# 머리\n국회:國會:\n김:金:쇠\nㄱ자:ㄱ字:", ["국회 國會"]),
    ],
)
def test_forms(form, raw, lines):
    assert list(FORMS[form](raw)) == lines


def test_mixed_script_keeps_endings_and_native_words():
    mixed = MixedScript(["국회 國會", "예산 豫算", "예산안 豫算案", "심의 審議"])
    assert mixed(random.Random(0), "국회가 새해 예산안심의를") == "國會가 새해 豫算案審議를"


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.integers(), st.floats(0.85, 25), st.sampled_from(list(SCRIPTS)))
def test_the_reader_can_write_every_caption(seed, room, script):
    text = caption(random.Random(seed), Corpus(), room, script=script)
    assert text
    assert not charset.unknown(charset.mark_foreign(text))


def test_all_hanja_of_the_standard_are_known_and_other_ideographs_are_foreign():
    assert not charset.unknown(charset.fold("\uf914園 鬱陵島"))  # the first is one of its repeated characters
    assert charset.mark_foreign("國会の们 가") == "國〓〓〓 가"
