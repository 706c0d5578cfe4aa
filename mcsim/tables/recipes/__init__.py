"""One file per shipped table."""

# Each comes after the tables that it reads.
RECIPES = (
    "limit_t",
    "predictive_t",
    "adf_t",
    "adf_coef",
    "dfgls_t",
    "ers_pt",
    "dickey_fuller",
    "fourier_t",
    "kss_t",
    "bonferroni_eta",
    "campbell_yogo_levels",
    "qks_t",
    "qcm_t",
    "sup_wald",
    "khmaladze",
    "cusum",
)
