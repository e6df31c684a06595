"""A reader without torch that finds the same lines in any real video, with the faults that the editor must mend."""

from dataclasses import replace

from support.indexes import line

from jamak import Reading, Shot

LOADER = "support.faulty_reader:load"
LINES = (
    replace(line("@채널", 0, "graphic", 0, seconds=8), lane=1),
    replace(line("안녕하새요", 0.4, block=1, row=3, seconds=1.2, confidence=0.4), lane=0),
    replace(line("둘째 단계", 2, block=2, row=2, seconds=1), lane=0),
    replace(line("첫째 단계", 2, block=2, row=3, seconds=1), lane=0),
    replace(line("깜빡이는 줄", 3.2, block=3, row=3, seconds=0.4), lane=0),
    replace(line("깜빡이는 줄", 3.8, block=4, row=3, seconds=0.6), lane=0),
    replace(line("ㅣ", 4.6, block=5, row=3, seconds=0.3, confidence=0.7), lane=0),
    replace(line("하나 둘 셋 넷", 6, block=6, row=3, seconds=1.6), lane=0),
)


def reading_of(path):
    return Reading(str(path), 192, 96, 8.0, (Shot(0.0, 8.0),), LINES)


class FaultyReader:
    def read(self, path, progress):
        return reading_of(path)


def load(options, slot):
    return FaultyReader(), options.weights_id()
