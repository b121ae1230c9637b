"""Recognise the codes that statistical offices give to groups of countries."""

import re
from collections.abc import Hashable, Sequence

# A group's code means something else in most tables, such as "EA" for a firm. So it counts only
# beside the codes or names of several members. The largest members are enough for that.
_MIN_MEMBERS = 3

_EURO_AREA = (
    "DE DEU GERMANY FR FRA FRANCE IT ITA ITALY ES ESP SPAIN NL NLD NETHERLANDS BE BEL BELGIUM "
    "AT AUT AUSTRIA PT PRT PORTUGAL FI FIN FINLAND IE IRL IRELAND"
)
_EUROPEAN_UNION = f"{_EURO_AREA} PL POL POLAND SE SWE SWEDEN DK DNK DENMARK"
_EFTA = "CH CHE SWITZERLAND NO NOR NORWAY IS ISL ICELAND"
_NORTH_AMERICA = "US USA CA CAN CANADA MX MEX MEXICO"
_BRICS = "BR BRA BRAZIL RU RUS RUSSIA IN IND INDIA CN CHN CHINA ZA ZAF"
_ASEAN = "ID IDN INDONESIA TH THA THAILAND MY MYS MALAYSIA SG SGP SINGAPORE VN VNM PH PHL"
_MERCOSUR = "BR BRA BRAZIL AR ARG ARGENTINA UY URY URUGUAY PY PRY PARAGUAY"
_RICH = f"{_EUROPEAN_UNION} {_EFTA} {_NORTH_AMERICA} JP JPN JAPAN GB GBR UK KR KOR AU AUS AUSTRALIA"

_MEMBERS = {
    r"EU[ -]?(\d\d)?([ _]\d{4})?|EU\d\dOECD|EUU|EUN|EEA(\d\d)?(_\d{4})?": _EUROPEAN_UNION,
    r"EA[ -]?(\d\d)?|EMU": _EURO_AREA,
    r"EFTA": _EFTA,
    r"OECDE?|OED|G-?7|HIC": _RICH,
    r"G-?20": f"{_RICH} {_BRICS}",
    r"BRICS?": _BRICS,
    r"ASEAN": _ASEAN,
    r"NAFTA|USMCA": _NORTH_AMERICA,
    r"MERCOSUR": _MERCOSUR,
}
_ANY_GROUP = re.compile("|".join(_MEMBERS))


def country_groups(labels: Sequence[Hashable]) -> list[Hashable]:
    """Return the labels that name a group of countries whose members are among the labels too."""
    candidates = [x for x in labels if isinstance(x, str) and _ANY_GROUP.fullmatch(x)]
    if not candidates:
        return []
    present = {str(label).upper() for label in labels}
    groups: list[Hashable] = []
    for label in candidates:
        members = next(names for code, names in _MEMBERS.items() if re.fullmatch(code, label))
        if len(present.intersection(members.split())) >= _MIN_MEMBERS:
            groups.append(label)
    return groups
