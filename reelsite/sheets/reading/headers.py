"""The fields of each kind of file, and the words by which other systems know them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from solver.services.books.rows import Kind

UNIT_WORDS = {
    **dict.fromkeys(["ft", "feet", "foot", "lf", "lft", "'", "′", "’", "pieds", "pies"], "ft"),
    **dict.fromkeys(["kft", "mft", "kilofeet"], "kft"),
    **dict.fromkeys(["m", "mtr", "mtrs", "mts", "lm", "meter", "meters", "metre", "metres", "metros"], "m"),
    **dict.fromkeys(["km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"], "km"),
}
# Known so that "Length (yd)" is refused, and never read as feet.
_OTHER_UNITS = ["yd", "yds", "yard", "yards", "mm", "cm", "inch", "inches", "mi", "mile", "miles"]
_OTHER_UNITS += ["kg", "kgs", "lb", "lbs"]
_IMPLIED_UNITS = {"footage": "ft", "ftg": "ft", "meterage": "m", "metrage": "m", "metreage": "m"}
_FILLERS = {
    "no",
    "nr",
    "num",
    "nbr",
    "number",
    "id",
    "code",
    "cd",
    "ref",
    "of",
    "in",
    "the",
    "is",
    "nummer",
    "de",
}
_SPELLINGS = {
    **dict.fromkeys(["len", "lgth", "lngth", "lange", "laenge", "longueur", "longitud"], "length"),
    **dict.fromkeys(["quantity", "menge", "quantite", "cantidad", "qnty"], "qty"),
    **dict.fromkeys(["dt", "datum", "fecha"], "date"),
    "cust": "customer",
    "ord": "order",
    "desc": "description",
    "loc": "location",
    "dest": "destination",
    "dlv": "delivery",
}
_THOUSAND_FEET = re.compile(
    r"(?:x ?)?(?:1[,.]?|')?000'?s? ?(?:ft|feet)|thousands? (?:of )?(?:ft|feet)|\bk ft\b"
)


@dataclass(frozen=True)
class Heading:
    """A header as it is compared: "Drum Length (ft)" is "drumlength", in "ft"."""

    words: str
    unit: str = ""


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    text = re.sub(r"\[column [A-Z]+\]$", "", text)  # what tells two headers of one name apart
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:200])
    text = unicodedata.normalize("NFKD", text.casefold().replace("n°", " ").replace("nº", " "))
    text = _THOUSAND_FEET.sub(" kft ", re.sub(r"[\u0300-\u036f]", "", text))
    text = re.sub(r"[(\[]in\.?[)\]]", " inch ", text)
    text = re.sub(r"[(\[][dmy./ -]{6,}[)\]]|\(?\by(es)?/no?\b\)?", " ", text)  # hints such as (dd/mm/yyyy)
    text = re.sub(r"(?<=length)(?=(k?ft|k?m)$)|\bu/m\b", lambda found: "uom" if found[0] else " ", text)
    words, unit = [], ""
    for word in re.findall(r"[^\W_]+|[%$€£]", text):
        if word in UNIT_WORDS or word in _OTHER_UNITS:
            unit = UNIT_WORDS.get(word, word)
        elif word in _IMPLIED_UNITS:
            words.append("length")
            unit = unit or _IMPLIED_UNITS[word]
        elif word not in _FILLERS:
            words.append(_SPELLINGS.get(word, word))
    bare = "id" if text.strip() == "id" else "length" if unit else ""
    return Heading("".join(words) or bare, unit)


@dataclass(frozen=True)
class Field:
    """`names` are patterns for a heading's words, the surest first."""

    key: str
    label: str
    names: tuple[str, ...]
    required: bool = False

    def rank(self, header: str) -> int | None:
        words = heading(header).words
        for rank, names in enumerate(self.names):
            if re.fullmatch(f"(?:{names})(?:name|no|nr|num|number|id|code|nummer)?", words):
                return rank
        return None


_REEL = "(?:reel|drum|spool|coil|bobbin|trommel|touret|bobine|bobina|carrete)"
_LEFT = "(?:remain(?:ing|der)?|rem|left|balance|bal|current|curr|actual|available|avail|residual|rest|onhand)"
_MEASURE = f"(?:{_REEL}|cable|length|qty|stock|on)"
_ORDERED = "(?:cut|piece|order|ordered|required|requested|req|reqd|open|cable|section|segment|run|item|line)"

_CABLE_TYPE = Field(
    "cable_type",
    "Cable type",
    (
        "cabletype|typecable|kabeltyp|tipocable",
        "cable|kabel|material|matnr|(?:cable)?(?:product|part)|sku|article|artikel|stockitem|catalog|catalogue",
        "item",
        "type|typ|(?:cable|item|material|product|part)?description|cablespec|spec",
    ),
    required=True,
)
_PLANT = Field(
    "plant",
    "Plant",
    (
        "(?:mfg|manufacturing|stock|stocking)?plant|plnt|werk|werks|usine|planta",
        "(?:from|origin|shipfrom|shipping|source)(?:plant|warehouse)?|warehouse|whse|whs|wh|site|depot|branch"
        "|facility|factory|lager|entrepot|almacen",
        "yard|store|stockinglocation|stocklocation|location|standort",
    ),
    required=True,
)
_UNIT = Field(
    "unit",
    "Unit",
    ("length(?:unit|uom)s?", "(?:base|stock|sales)?(?:units?(?:measure)?|uom)|um|bun|einheit|unite"),
)
_HOLD = Field("hold", "On hold", ("(?:on|qc|qa|quality|credit)?hold(?:flag)?|held|blocked|quarantined?",))
_DESTINATION = "destination(?:zone)?|(?:freight|ship|shipping|delivery)?zone"

FIELDS: dict[Kind, tuple[Field, ...]] = {
    Kind.REELS: (
        Field(
            "reel",
            "Reel",
            (f"(?:cable)?{_REEL}(?:tag|serial)?", "(?:lot|batch|serial|tag|charge)+", "id"),
            True,
        ),
        _CABLE_TYPE,
        _PLANT,
        Field(
            "length",
            "Length",
            (
                f"{_MEASURE}*{_LEFT}+{_MEASURE}*|lengthrestante?|unrestricted(?:stock)?|qoh",
                f"(?:cable|net|stock|tested)?length|lengthon{_REEL}",
                f"{_REEL}length",
                "(?:stock)?qty|stock|bestand",
            ),
            required=True,
        ),
        _UNIT,
        Field(
            "status",
            "Status",
            (f"(?:{_REEL}|stock|lot|batch|inventory)?status|statut|estado", "qcstatus|qastatus"),
        ),
        _HOLD,
        Field(
            "location",
            "Location",
            ("location", "(?:storage|bin|yard)+(?:location)?|bay|rack|sloc|lagerplatz"),
        ),
    ),
    Kind.ORDERS: (
        Field(
            "order",
            "Order",
            (
                "(?:sales)?order|so|sales(?:document|doc)|auftrag|auftrags|commande|pedido",
                "(?:customer|work)order|document|doc",
                "(?:customer)?po|purchaseorder",
            ),
            required=True,
        ),
        _CABLE_TYPE,
        Field(
            "length",
            "Length",
            (
                f"{_ORDERED}*length(?:{_ORDERED}|each|perpiece|percut|remaining)?|remaininglength",
                f"{_ORDERED}*qty{_ORDERED}?|ordered|required",
            ),
            required=True,
        ),
        Field(
            "want_date",
            "Want date",
            (
                "(?:date)?(?:customer)?(?:want|wanted)(?:by)?(?:date)?",
                "(?:date)?(?:customer)?(?:required|requested|request|req|reqd|need|needed|due)(?:by|on)?"
                "(?:delivery|deliv|del)?(?:date)?|wunschtermin|deadline",
                "(?:delivery|deliv|del|deliverby)(?:date)?|liefertermin|lieferdatum|datelivraison|dateentrega",
                "promised?(?:date)?|(?:requested|req|scheduled)?ship(?:by|bydate|date)",
                "date|termin",
            ),
            required=True,
        ),
        Field(
            "line",
            "Line",
            ("(?:order|so)?line(?:item)?|ln|pos|position|subitem|ligne|linea", "(?:order|so)?item"),
        ),
        Field(
            "pieces",
            "Pieces",
            (
                "pieces|pcs|cuts|lengths|(?:piece|cut)?count|qty(?:pcs|pieces|cuts)|stuck|anzahl",
                f"piece|reels|drums|multiplier|{_ORDERED}*qty{_ORDERED}?",
            ),
        ),
        Field("piece_number", "Piece number", ()),
        _UNIT,
        Field("destination", "Destination", (_DESTINATION, "shipto|deliverto")),
        Field("class", "Class", ("(?:subitem|tolerance)?class",)),
        Field(
            "customer",
            "Customer",
            ("(?:customer|client|kunden)name", "customer|client|kunde|cliente|soldto(?:party)?|account"),
        ),
        Field("linkup", "Linkup", ("linkup(?:label|group)?", "link(?:ed|group)?|shiptogether")),
        Field(
            "forced", "Forced", ("forced?", "(?:rush|urgent|emergency|expedited?|hot|eilig)(?:order|flag)?")
        ),
        Field("status", "Status", ("(?:line|subitem|item)status", "(?:order)?status|statut|estado")),
        _HOLD,
    ),
    Kind.RATES: (
        _PLANT,
        Field("destination", "Destination", (_DESTINATION, "(?:ship|deliver)?to|region"), required=True),
        Field(
            "rate",
            "Rate",
            ("(?:freight)?rate(?:[$€£]|usd|eur|cents)?(?:per)?", "(?:freight|cost|price|tariff)+(?:per)?"),
            True,
        ),
        _UNIT,
        Field(
            "transit_days",
            "Transit days",
            ("transit(?:time)?(?:days)?|daystransit", "days|leadtime(?:days)?"),
        ),
    ),
    Kind.SHUTDOWNS: (
        _PLANT,
        Field(
            "first_day",
            "First day",
            ("(?:shutdown|closed|date)?(?:first|start|starts|begin|from|von)(?:day|date)?",),
            True,
        ),
        Field(
            "last_day",
            "Last day",
            ("(?:shutdown|closed|date)?(?:last|end|ends|to|until|through|thru|bis)(?:day|date)?",),
            True,
        ),
        Field("reason", "Reason", ("reason", "description|notes?|comments?|remarks?|name")),
    ),
}

# Only a replay reads these, so that a stray date in one never stops an import.
ARRIVALS = {
    Kind.REELS: Field(
        "received_on",
        "Received",
        ("(?:date)?(?:received|receipt|arrival|arrived|produced|production|made|delivered)(?:on|at|date)?",),
    ),
    Kind.ORDERS: Field(
        "ordered_on",
        "Order date",
        (
            "orderdate|dateordered|ordered(?:on|at|date)|(?:date)?(?:entry|entered|created|booked)(?:on|date)?",
        ),
    ),
}
