"""The words by which headers tell what a column or a row is for, as `fold` writes them."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=20_000)
def fold(text: str) -> str:
    """Lower case without accents, spaces and punctuation: "Période " gives "periode"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold())


def _words(text: str) -> frozenset[str]:
    return frozenset(map(fold, text.split()))


YEAR = _words("year yr years yyyy jahr année an año anno ano jaar rok år")
QUARTER = _words("quarter qtr quartal trimestre kwartaal kvartal")
MONTH = _words("month mon mm monat mois mes mese maand")
DAY = _words("day dd tag jour día giorno dag")
CALENDAR = YEAR | QUARTER | MONTH | DAY | _words("week weekday month_name period_name")
PERIOD = _words(
    """time_period date dates time period periods sasdate observation_date obs_date datum zeit
    zeitraum période periodo fecha data temps tiempo tempo tid perioden timestamp datetime ref_date
    yearmon year_month yyyymm ym yearqtr year_quarter yq mdate qdate daten datestr ds dt"""
)
# Dates, but not those of the observations.
PUBLISHED = _words(
    """last_update last_updated updated updated_at created_at loaded_at retrieved indexed_at
    dernière_mise_à_jour"""
)
# When a value came out, the likeliest word first.
VINTAGE = (
    *("realtimestart", "realtimestartdate", "validfrom", "vintage", "vintagedate", "revdate"),
    *("asof", "asofdate", "snapshotdate", "releasedate", "publicationdate"),
)
REAL_TIME_END = _words("realtime_end realtime_end_date")
VINTAGE_END = REAL_TIME_END | _words("valid_to")
OTHER_DATES = PUBLISHED | VINTAGE_END | frozenset(VINTAGE)

VALUE = _words(
    "obs_value value values val observation observation_value wert valeur valor valore waarde"
)
FLAG = _words("obs_flag obs_status flag flags flag_codes flag_and_footnotes status data_marking")
# Names series in most files, and flags in those of INSEE.
MAYBE_FLAG = _words("code codes")
CODE = _words(
    """transform transforms transformation transformations tcode tcodes transformation_code
    transformation_codes transform_code trans tr"""
)
GROUP = _words("group groups block gruppe groupe")
ROW_NUMBER = _words("unnamed_0 x x1 v1 1 index id no nr n obs row rownames t _n")

AREA = _words(
    """geo country countries ref_area location region area state iso iso2 iso3 iso2c iso3c land pays
    país paese economy geography"""
)
SERIES = _words(
    """series series_id key variable var indicator id code name ticker mnemonic cdid item symbol
    unique_id measure subject reihe série"""
)
KEY = AREA | SERIES | _words("unit freq frequency s_adj sex age sector industry")
# Columns that describe a series or a value without telling series apart.
ATTRIBUTE = (
    FLAG
    | OTHER_DATES
    | _words(
        """note notes comment comments remark remarks footnote footnotes footnote_codes source
        conf_status obs_conf obs_com obs_pre_break decimals unit_mult time_format powercode
        powercode_code reference_period reference_period_code dataflow structure structure_id
        structure_name action anmerkung bemerkung"""
    )
)
DESCRIPTION = _words("description title label labels long_name units beschreibung")
TITLE = (DESCRIPTION - {"units"}) | _words(
    "desc descriptor full_name libellé series_title series_description title_ts"
)
# Labels of the rows between the header and the data that say something of each series.
DETAIL = ATTRIBUTE | DESCRIPTION | SERIES | _words("idbank")


def stem(word: str) -> str:
    """What "Country Code", "country_name" and "GEO (Labels)" are about."""
    return re.sub(r"(?<=.)(codes?|id|names?|labels?)$", "", word)
