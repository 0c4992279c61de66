"""The options that the count and the multiple tests share."""

from dataclasses import dataclass
from typing import Literal

from prefect_factorwatch.methods.options import check_between, check_integer

BandRule = Literal["equal", "whittle"]
Form = Literal["lr", "wald", "bootstrap"]
Part = Literal["own", "common"]


@dataclass(frozen=True)
class Options:
    """Checked options; `band_lr` describes them."""

    max_factors: int | None
    alpha: float
    rescale: bool
    bands: BandRule
    n_bands: int | None
    form: Form

    def __post_init__(self) -> None:
        if self.max_factors is not None:
            check_integer("max_factors", self.max_factors, 1)
        if self.n_bands is not None:
            check_integer("n_bands", self.n_bands, 1)
        check_between("alpha", self.alpha, 0, 1)
