"""The estimators, as functions of a complete panel with periods in rows."""

from prefect_factorwatch.methods.ahn_horenstein import eigenvalue_ratio
from prefect_factorwatch.methods.alessi import alessi_barigozzi_capasso
from prefect_factorwatch.methods.amengual_watson import amengual_watson
from prefect_factorwatch.methods.amengual_watson_med import amengual_watson_med
from prefect_factorwatch.methods.avarucci import dynamic_eigenvalue_ratio
from prefect_factorwatch.methods.bai_ng import bai_ng
from prefect_factorwatch.methods.bai_ng_2007 import bai_ng_2007
from prefect_factorwatch.methods.band_dfm import band_lr, band_tests
from prefect_factorwatch.methods.breaks import panel_break, series_breaks
from prefect_factorwatch.methods.common_component import common_component
from prefect_factorwatch.methods.eigenvalue_bound import eigenvalue_bound
from prefect_factorwatch.methods.evidence import Agreement, Count, Diagnostic
from prefect_factorwatch.methods.ghs import greenaway_mcgrevy_han_sul
from prefect_factorwatch.methods.hallin_liska import hallin_liska
from prefect_factorwatch.methods.indicator import coincident_indicator
from prefect_factorwatch.methods.med import med
from prefect_factorwatch.methods.onatski_2009 import onatski_2009
from prefect_factorwatch.methods.onatski_2010 import edge_distribution
from prefect_factorwatch.methods.one_sided import one_sided
from prefect_factorwatch.methods.recommended_q import recommended_q
from prefect_factorwatch.methods.recommended_r import recommended_r
from prefect_factorwatch.methods.registry import METHODS
from prefect_factorwatch.methods.variance_share import variance_share

__all__ = [
    "METHODS",
    "Agreement",
    "Count",
    "Diagnostic",
    "alessi_barigozzi_capasso",
    "amengual_watson",
    "amengual_watson_med",
    "bai_ng",
    "bai_ng_2007",
    "band_lr",
    "band_tests",
    "coincident_indicator",
    "common_component",
    "dynamic_eigenvalue_ratio",
    "edge_distribution",
    "eigenvalue_bound",
    "eigenvalue_ratio",
    "greenaway_mcgrevy_han_sul",
    "hallin_liska",
    "med",
    "onatski_2009",
    "one_sided",
    "panel_break",
    "recommended_q",
    "recommended_r",
    "series_breaks",
    "variance_share",
]
