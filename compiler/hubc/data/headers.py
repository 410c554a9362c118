"""Column headers as people write them: a name, and perhaps a unit."""

import re
import unicodedata
from functools import cache

from hubc.units import NUMBER, Unit, known_unit

_WORDS = (
    *(prefix + word for word in ("W", "Wh", "Wp", "J") for prefix in ("k", "M", "G")),
    *("Wh", "TWh", "TJ", "MMBtu", "kBtu", "Btu", "kg", "degC", "°C", "degF", "°F"),
    *("EUR", "USD", "GBP", "CHF", "CNY", "JPY", "m2", "m3", "yr"),
)
_SPELLINGS = {
    **{word.casefold(): word for word in _WORDS},
    "euro": "EUR",
    "cent": "ct",
    "therms": "therm",
    "degrees": "deg",
    "°": "deg",
    "year": "yr",
    "years": "yr",
    "hours": "h",
    "percent": "%",
    "hpa": "mbar",
    "-": "1",
    "": "1",
}
_WITHIN_A_UNIT = {"w": "W", "h": "h", "s": "s", "m": "m", "a": "yr"}


def plain(text: str) -> str:
    """For comparing: without letter case, and with any run of spaces as one."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def as_name(text: str) -> str:
    """For comparing `Import T1` with `Import_T1`."""
    return re.sub(r"[\s_\-.]+", "_", plain(text)).strip("_")


@cache
def unit_in(text: str, *, bracketed: bool = False) -> str | None:
    """The unit that a text means, in the language's spelling."""
    text = re.sub(r"[\s^]", "", text.replace(" per ", "/")).translate(str.maketrans("²³·", "23*"))
    if bracketed and text in ("C", "F"):
        return f"deg{text}"

    def respelt(word: re.Match[str]) -> str:
        spellings = _SPELLINGS | (_WITHIN_A_UNIT if "/" in text else {})
        return word[0] if known_unit(word[0]) else spellings.get(word[0].casefold(), word[0])

    text = re.sub(r"[^*/()]+", respelt, text) or "1"
    return text if known_unit(text) else None


def name_and_unit(header: str) -> tuple[str, str | None]:
    """From `Price [EUR/MWh]`, `Load (kW)`, `Import in kWh`, `heat_kW` or `price_EUR_per_MWh`."""
    for pattern in (r"(.*?)\s*\[([^\]]*)\](.*)", r"(.*?)\s*\((.*)\)(.*)", r"(.*?)\s*\(([^(]*)\)()"):
        if found := re.fullmatch(pattern, header[:500], re.S):
            unit = unit_in(found[2], bracketed=True)
            if unit or "[" in header:
                return found[1] + found[3], unit or found[2]
    words = list(re.finditer(r"[^\s_,]+", header[:500]))
    for start, word in enumerate(words):
        text = "/".join(each[0] for each in words[start:] if each[0].casefold() != "per")
        unit = unit_in(text) if text and word[0].casefold() != "per" else None
        # `Hall A` and `T min` end in no unit, and a lone `h` is a name.
        doubtful = header[word.start() - 1] != "_" or not start
        if not unit or known_unit(unit) == Unit("", NUMBER) or (doubtful and _is_a_word(text)):
            continue
        before = words[start - 1][0].casefold() if start else ""
        name = header[: words[start - 1].start() if before == "in" and start > 1 else word.start()]
        # `cost_per_kWh` names the denominator alone, which is no unit to go by.
        return name.strip(" _,") or header, None if before == "per" else unit
    return header, None


def _is_a_word(text: str) -> bool:
    known = known_unit(unit_in(text) or "")
    return (
        (len(text) == 1 and text.isalpha())
        or not known
        or known.text in ("min", "yr", "h", "week", "money", "bar", "deg")
    )
