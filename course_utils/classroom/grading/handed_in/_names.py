"""When two spellings mean the same person, group or sheet."""

import re
import unicodedata


def words(text: str) -> list[str]:
    """The words and numbers of a name or a title, in any script. Case and punctuation play no part."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    return "".join(sign if unicodedata.category(sign)[0] in "LMN" else " " for sign in plain).split()


def squeezed(text: str) -> str:
    return "".join(words(text))


def spellings(name: str) -> set[str]:
    """Two names are the same if they share one of these. The order of the words is free, and spaces may be dropped.

    >>> sorted(spellings("Student, 01"))
    ['01student', '1 student', 'student01']
    """
    parts = words(name)
    turned = {"".join(parts[start:] + parts[:start]) for start in range(len(parts))}
    return turned | ({" ".join(sorted(_without_zeros(parts)))} if parts else set())


def is_same_person(name: str, other: str) -> bool:
    """Either name may have more words, such as a middle name, but one shared word is never enough.

    >>> is_same_person("A One", "One, A B"), is_same_person("Twin Peaks", "Twin"), is_same_person("A One", "B One")
    (True, False, False)
    """
    fewer, more = sorted((set(words(name)), set(words(other))), key=len)
    return not spellings(name).isdisjoint(spellings(other)) or (len(fewer) > 1 and fewer <= more)


def names_sheet(title: str, sheet: str) -> bool:
    """Whether a title means the sheet.

    >>> [names_sheet(title, "05_build_a_test") for title in ("Build a test", "Sheet 5", "Case study 5")]
    [True, True, False]
    >>> [names_sheet(title, "case_3_which_to_buy") for title in ("Which to buy?", "Case study 3", "Sheet 3")]
    [True, True, False]
    """
    parts = _without_zeros(words(sheet))
    phrases = [parts]
    if parts and parts[0].isdigit():
        phrases = [["sheet", parts[0]], *([parts[1:]] if parts[1:] else [])]
    elif len(parts) > 1 and parts[0] == "case" and parts[1].isdigit():
        phrases = [parts[:2], ["case", "study", parts[1]], *([parts[2:]] if parts[2:] else [])]
    said = " ".join(_without_zeros(words(re.sub(r"(?i)\bcase(?=\d)", "case ", title))))
    return any(f" {' '.join(phrase)} " in f" {said} " for phrase in phrases)


def _without_zeros(parts: list[str]) -> list[str]:
    return [re.sub(r"^0+(?=\d+$)", "", part) for part in parts]
