"""Tell a reading that is plainly nonsense from one that is merely in doubt."""

from jamak.results import Caption

_LEAST_A_LETTER = 0.6  # the confidence, shared out over a line's letters, under which nothing of it can be trusted
_ROUNDING = 0.0005  # what a confidence of 0 may have been


def is_nonsense(caption: Caption) -> bool:
    """Never of a line that a person has seen to."""
    if caption.edited:
        return False
    letters = sum(map(str.isalnum, caption.text))
    return bool(letters) and max(caption.confidence, _ROUNDING) ** (1 / letters) < _LEAST_A_LETTER
