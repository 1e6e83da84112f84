"""Numbers, units and headings, as people type them."""

import math
import re
import unicodedata
from typing import Literal

DecimalMark = Literal[".", ","]

# "None" is absent: it is a usual value, as in an antenna pattern or a clutter class.
_MISSING = frozenset(
    ["", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "?", ".", "\\n"]
) | {"na", "n/a", "n.a.", "n.a", "#n/a", "#na", "<na>", "nan", "nat", "null", "(null)", "<null>"}
_DASHES = "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{FIGURE DASH}"
_PLAIN = str.maketrans(
    dict.fromkeys(_DASHES, "-")
    | dict.fromkeys("\N{RIGHT SINGLE QUOTATION MARK}\N{LEFT SINGLE QUOTATION MARK}\N{PRIME}", "'")
    | dict.fromkeys("\N{RIGHT DOUBLE QUOTATION MARK}\N{LEFT DOUBLE QUOTATION MARK}", '"')
    | dict.fromkeys("\N{MASCULINE ORDINAL INDICATOR}\N{RING ABOVE}", "\N{DEGREE SIGN}")
    | {"\N{DOUBLE PRIME}": '"', "\N{ACUTE ACCENT}": "'", "\N{ZERO WIDTH SPACE}": ""}
)
_LONGEST_QUANTITY = 80
_SIMPLE = re.compile(r"[+-]?[0-9]+(?:\.[0-9]+)?")
_QUANTITY = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*\.?)(?P<exponent>[eE][+-]?[0-9]+)?"
    r" *(?P<unit>(?:[^\W\d]|[°%'\"])(?:[^\W\d]|[°%'\"/. ()])*)?"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_UNITS = frozenset(
    "m metre metres meter meters km cm mm ft feet foot mi mile miles hz khz mhz ghz "  # noqa: SIM905
    "w watt watts kw mw dbm dbw dbk db dbi dbd deg degree degrees rad radians".split()
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CASED_UNITS = re.compile(r"(dB[mWidk]?|[kMG]Hz|(?<![a-z])[km]W)(?![a-z])")


def folded(heading: object) -> str:
    """A heading without its case, spaces, punctuation or a note in brackets."""
    return re.sub(r"\([^(]*\)|\[[^\[]*\]|[\W_]", "", str(heading).lower())


def is_missing(text: str) -> bool:
    """Whether a field is empty, or one of the usual ways of saying so."""
    return text.strip().lower() in _MISSING


def is_unit(text: str) -> bool:
    return text.lower() in _UNITS or text == "°"


def plain(text: str) -> str:
    """Text with the keyboard's signs, quotes, digits and spaces in place of a word processor's."""
    if text.isascii():
        return text.strip()
    # A raised digit marks a footnote, and must not become one more digit of the number.
    text = "".join("^" if unicodedata.category(c) == "No" else c for c in text.translate(_PLAIN))
    return unicodedata.normalize("NFKC", text).strip()


def words(heading: str) -> list[str]:
    """The lower-case words and numbers of a heading, in any style: a_b, a b or aB."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _CASED_UNITS.sub(_spaced, heading))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def _spaced(match: re.Match[str]) -> str:
    return f" {match[0].lower()} "


def heading_unit(heading: str) -> tuple[str, str]:
    """A heading's folded name without its unit, and the lower-case unit or "".

    A note in brackets that holds no known unit is given whole, so that the caller can refuse
    "Height (yd)" instead of taking it for metres.
    """
    heading = plain(heading)
    name = words(_BRACKETS.sub(" ", heading))
    notes = [note.strip().lower() for note in _BRACKETS.findall(heading)]
    units = [word for note in notes for word in words(note) if word in _UNITS]
    if len(units) == 1 and not any("/" in note for note in notes):
        if len(name) > 1 and name[-1] == units[0]:
            name.pop()
        return "".join(name), units[0]
    if not units and len(name) > 1 and name[-1] in _UNITS:
        return "".join(name[: -2 if name[1:-1][-1:] == ["in"] else -1]), name[-1]
    if not notes and heading.endswith("°"):
        return "".join(name), "deg"
    return "".join(name), {"°": "deg", "'": "ft"}.get(note := " ".join(notes), note)


def split_quantity(text: str, decimal: str | None) -> tuple[float, str]:
    """The number in a field and the unit after it, in the case typed: mW is not MW.

    `decimal` is the table's decimal mark, if known. The other mark then groups thousands.
    """
    if decimal != "," and len(text) < _LONGEST_QUANTITY and _SIMPLE.fullmatch(text):
        return float(text), ""
    match = _QUANTITY.fullmatch(plain(text)) if len(text) < _LONGEST_QUANTITY else None
    if not match:
        raise ValueError(f"{text[:80]!r} is not a number; write one number, like 30 or 1.8")
    digits = _ungrouped(match["digits"], decimal, text)
    value = float(match["sign"] + digits + (match["exponent"] or ""))
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is too large a number; check it")
    return value, (match["unit"] or "").strip()


def _ungrouped(digits: str, decimal: str | None, text: str) -> str:
    if grouped := _GROUPED.fullmatch(digits):
        mark, whole = grouped[1], digits.replace(grouped[1], "")
        if mark in "' " or digits.count(mark) > 1 or decimal not in (None, mark):
            return whole
        if mark == "," and decimal is None:
            raise ValueError(
                f"{text!r} could be {whole} or {float(digits.replace(',', '.')):g}; write it "
                'without the comma, or set decimal to the decimal mark, "." or ","'
            )
    last = max(digits.rfind("."), digits.rfind(","))
    if last < 0 and digits.isdigit():
        return digits
    whole, mark, fraction = digits[:last], digits[last], digits[last + 1 :]
    if (grouped := _GROUPED.fullmatch(whole)) and grouped[1] != mark:
        whole = whole.replace(grouped[1], "")
    if last < 0 or not (whole + fraction).isdigit():
        raise ValueError(f"{text!r} is not one number; write it without separators, like 1800.5")
    if mark == "," and decimal == ".":
        raise ValueError(
            f"{text!r} has a decimal comma where decimal points are expected; write a point, or "
            'set decimal to ","'
        )
    return f"{whole}.{fraction}"
