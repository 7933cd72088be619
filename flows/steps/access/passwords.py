"""What a new password may not be."""

import unicodedata

from ....core.errors import Refusal

_LONGEST_SCORED = 72  # zxcvbn takes no more
_LOWEST_SCORE = 2  # on its scale, a million guesses or more
_ADVICE = "Choose another, such as a few unrelated words."


def require_hard_to_guess(password: str, name: str) -> None:
    from zxcvbn import zxcvbn  # its word lists take a moment to load

    letters = _letters(password)
    for own in filter(None, map(_letters, (name, name.partition("@")[0]))):
        if letters and not (letters.replace(own, "") and letters.replace(own[::-1], "")):
            raise Refusal(f"A password may not be the user's name, even with digits or signs. {_ADVICE}")
    if zxcvbn(unicodedata.normalize("NFKC", password)[:_LONGEST_SCORED])["score"] < _LOWEST_SCORE:
        raise Refusal(f"That password is a common one, or too close to one. {_ADVICE}")


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", text).casefold()))
