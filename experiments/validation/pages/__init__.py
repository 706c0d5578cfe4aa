"""The claims, tables and figures of docs/evidence, with a module for each page."""

from experiments.validation.pages import (
    cointegration,
    fourier,
    predictive,
    qar,
    root_sets,
    several_predictors,
    unit_root,
    volatility,
)

PAGES = (
    unit_root.PAGE,
    volatility.PAGE,
    fourier.PAGE,
    predictive.PAGE,
    several_predictors.PAGE,
    root_sets.PAGE,
    qar.PAGE,
    cointegration.PAGE,
)
STUDIES = tuple(dict.fromkeys(study for page in PAGES for study in page.studies))
NOT_RATES = root_sets.WIDTHS.studies
