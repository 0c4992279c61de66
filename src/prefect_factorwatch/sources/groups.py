"""The groups of series: those of FRED-MD and FRED-QD, and the user's."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache

from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.readers import Reading

# The groups of McCracken and Ng (2016), with the names that vintages since 2015 have retired.
_FRED_MD = {
    "Output and income": "RPI W875RX1 INDPRO IP* CUMFNS NAPMPI",
    "Labor market": "HWI* C*16OV UNRATE UEMP* CLAIMSx PAYEMS US* CES* *MANEMP SRVPRD AW*MAN NAPMEI",
    "Housing": "HOUST* PERMIT*",
    "Consumption, orders and inventories": (
        "DPCERA3M086SBEA CMRMTSPLx RETAILx ACOGNO AMDM?Ox ANDENOx BUSINVx ISRATIOx UMCSENTx "
        "NAPM NAPMNOI NAPMSDI NAPMII"
    ),
    "Money and credit": (
        "M?SL M2REAL MZMSL AMBSL BOGMBASE TOTRESNS NONBORRES BUSLOANS REALLN NONREVSL CONSPI "
        "DTC*HFNM INVEST"
    ),
    "Interest and exchange rates": "FEDFUNDS CP3M* TB?MS GS* AAA BAA COMPAPFF* *FFM TWEX* EX*US*",
    "Prices": "WPS* PPI* OILPRICEx CPI* CU?R0000* PCEPI D*RG3M086SBEA NAPMPRI",
    "Stock market": "S&P* VIXCLSx VXOCLSx",
}
# The fourteen groups of McCracken and Ng (2021), filled by what each series measures.
# Where two patterns match, the first holds.
_FRED_QD = {
    "National accounts": (
        "GDPC1 PCECC96 PCDGx PCESVx PCNDx GPDIC1 FPIx Y033RC1Q027SBEAx PNFIx PRFIx *Q156NBEA GCEC1 "
        "A823RL1Q225SBEA FGRECPTx SLCEx ??PGSC1 DPIC96 OUT*"
    ),
    "Prices": (
        "PCECTPI PCEPILFE GDPCTPI GPDICTPI IPDBS D*RG3Q086SBEA CPI* CUSR* WP* PPI* OILPRICEx"
    ),
    "Industrial production": "INDPRO IP* TCU CUMFNS",
    "Housing": "HOUST* PERMIT* USSTHPI SPCS?0RSA",
    "Sentiment and uncertainty": "UMCSENTx USEPUINDXM",
    "Earnings and productivity": "AHETPIx CES??00000008* COMPR* RCPHBS OPH* ULC* UNLPNBS",
    "Employment and unemployment": (
        "PAYEMS US* *MANEMP SRVPRD CES* CE16OV CIVPART UNRATE* LNS* UEMP* HOA* AW* HWI* CLAIMSx"
    ),
    "Inventories, orders and sales": ("*MTSPL* RSAFSx AMDM?Ox ACOGNOx ANDENOx BUSINVx ISRATIOx"),
    "Interest rates": "FEDFUNDS TB* GS* MORTG* AAA* BAA* CPF3MTB3Mx T5YFFM CP3M COMPAPFF",
    "Money and credit": (
        "*REAL *REALx IMFSLx BUSLOANSx CONSUMERx NONREVSLx REALLNx REVOLSLx TOTALSLx DRIWCIL "
        "TOTRESNS NONBORRES DTC*HFNM INVEST"
    ),
    "Household balance sheets": "*BSHNOx LIABPIx NWPIx TARESAx HNOREMQ027Sx CONSPIx",
    "Non-household balance sheets": "GFDE* *BSNN* CNCFx",
    "Exchange rates": "TWEX* EX*US*",
    "Stock markets": "S&P* VIXCLSx VXOCLSx NIKKEI225 NASDAQCOM",
}
# The patterns are loose, so a few matches in other data are chance. Without a row of codes, it
# takes series from so many groups to tell.
_GROUPS_TO_TELL = 6


def published_groups(reading: Reading) -> dict[str, str]:
    """The groups of FRED-MD or FRED-QD, if these are their series."""
    quarterly = reading.frequency == "quarterly"
    known = {name: group for name in reading.series if (group := _group_of(name, quarterly))}
    enough_groups = len(set(known.values())) >= (1 if reading.codes else _GROUPS_TO_TELL)
    return known if enough_groups and 2 * len(known) > reading.n_series else {}


@cache
def _group_of(name: str, quarterly: bool) -> str | None:
    for group, patterns in (_FRED_QD if quarterly else _FRED_MD).items():
        if any(fnmatchcase(name.upper(), pattern) for pattern in patterns.upper().split()):
            return group
    return None


def with_configured_groups(
    known: Mapping[str, str], groups: Mapping[str, Sequence[str]], names: Sequence[str]
) -> tuple[dict[str, str], list[Finding]]:
    """The user's groups on top of the `known` ones. A full name beats a pattern, in any case."""
    by_pattern: dict[str, str] = {}
    by_name: dict[str, str] = {}
    unmatched = []
    for group, members in groups.items():
        for member in members:
            named = [name for name in names if name.lower() == member.lower()]
            matched = named or [name for name in names if fnmatchcase(name.lower(), member.lower())]
            for name in matched:
                (by_name if named else by_pattern).setdefault(name, group)
            if not matched:
                unmatched.append(member)
    grouped = {**known, **by_pattern, **by_name}
    findings = []
    if unmatched:
        message = f"No series matches {name_some(unmatched)} in `groups`; check the spelling."
        findings.append(
            Finding("unmatched-group-members", message, count=len(unmatched), warning=True)
        )
    if grouped and (rest := tuple(name for name in names if name not in grouped)):
        message = (
            f"Kept {counted(len(rest), 'series')} in no group: {name_some(rest)}. Results by group "
            "leave such series out; to include one, add it to `groups`."
        )
        findings.append(Finding("ungrouped-series", message, rest, len(rest), warning=bool(groups)))
    return grouped, findings
