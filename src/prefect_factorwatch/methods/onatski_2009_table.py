"""The null distribution of Onatski's (2009) statistic, from the Gaussian unitary ensemble.

`python -m benchmarks.papers onatski_2009_quantiles` simulates the table again.
"""

import numpy as np
from scipy.special import expit, logit

TAIL_PROBABILITIES = np.array([0.999, 0.99, 0.9, 0.7, 0.5, 0.3, 0.1, 0.05, 0.01, 0.001])
QUANTILES = np.array(
    [
        [0.084, 0.189, 0.480, 0.865, 1.276, 1.870, 3.393, 4.554, 8.356, 18.605],
        [0.515, 0.704, 1.091, 1.518, 1.961, 2.627, 4.363, 5.722, 10.307, 22.561],
        [0.825, 1.027, 1.398, 1.838, 2.312, 3.054, 4.939, 6.451, 11.692, 24.868],
        [1.035, 1.206, 1.582, 2.045, 2.561, 3.366, 5.397, 7.019, 12.641, 27.827],
        [1.156, 1.323, 1.718, 2.217, 2.776, 3.615, 5.766, 7.560, 13.398, 29.952],
        [1.230, 1.412, 1.824, 2.362, 2.955, 3.833, 6.118, 7.972, 14.232, 30.888],
        [1.287, 1.481, 1.921, 2.484, 3.108, 4.034, 6.445, 8.354, 14.793, 33.063],
        [1.351, 1.545, 2.015, 2.610, 3.260, 4.226, 6.726, 8.702, 15.291, 33.539],
        [1.387, 1.614, 2.099, 2.721, 3.397, 4.391, 6.959, 9.031, 15.980, 35.340],
        [1.426, 1.671, 2.177, 2.820, 3.516, 4.544, 7.188, 9.322, 16.447, 37.328],
        [1.461, 1.725, 2.247, 2.916, 3.621, 4.688, 7.424, 9.612, 16.790, 38.660],
        [1.531, 1.776, 2.317, 3.007, 3.729, 4.822, 7.650, 9.861, 17.207, 39.102],
        [1.555, 1.826, 2.380, 3.095, 3.834, 4.951, 7.841, 10.117, 17.627, 39.374],
        [1.606, 1.881, 2.444, 3.174, 3.937, 5.079, 7.986, 10.322, 17.865, 39.515],
        [1.650, 1.914, 2.507, 3.253, 4.035, 5.206, 8.164, 10.532, 18.144, 40.762],
        [1.689, 1.963, 2.565, 3.327, 4.128, 5.314, 8.323, 10.727, 18.374, 41.055],
        [1.720, 2.008, 2.627, 3.399, 4.214, 5.420, 8.474, 10.922, 18.635, 41.077],
        [1.755, 2.046, 2.677, 3.465, 4.298, 5.534, 8.621, 11.118, 19.082, 41.307],
    ]
)
"""The values that R exceeds with those probabilities: a row for each K − k from 1 up."""


def p_value(statistic: float, n_ratios: int) -> float:
    """The chance that the largest of `n_ratios` ratios of gaps exceeds `statistic`.

    The log odds are close to linear in log R, and are interpolated so. Beyond the table the
    answer stays at 0.999 or 0.001.
    """
    quantiles = QUANTILES[n_ratios - 1]
    position = np.log(max(statistic, quantiles[0]))
    return float(expit(np.interp(position, np.log(quantiles), logit(TAIL_PROBABILITIES))))
